"""An algorithm on its way to a worker."""

from typing import Any

from pymoo_eld.models import InputError


class Parcel:
    """Travels as bytes and is opened inside the trial, so that a failure to load is a crash.

    In its own process it hands over the original: unpickling there would rebind the methods of a
    class from a script or notebook to a frozen copy of their globals.
    """

    def __init__(self, name: str, algorithm: Any) -> None:
        import cloudpickle

        self._original = algorithm
        try:
            self._pickled = cloudpickle.dumps(algorithm)
        except Exception as error:
            raise InputError(f"the algorithm {name} cannot be copied to workers: {error}") from None

    def __getstate__(self) -> dict[str, Any]:
        return {"_original": None, "_pickled": self._pickled}

    def open(self) -> Any:
        import cloudpickle

        return cloudpickle.loads(self._pickled) if self._original is None else self._original
