"""The rerun and the audit of Tai, Lee and Kuo, Appl. Sci. 2023, 13, 2727."""
