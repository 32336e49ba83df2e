"""What do ramp limits cost over a day? Hourly prices without valve points, a bound with them."""

from pymoo_eld.algorithms import solve
from pymoo_eld.models import load_case

system = load_case("ded10")

smooth = solve(system.smooth())
unlimited = solve(system.smooth().replace(ramp_up=None, ramp_down=None))
print(f"Without valve points, the ramp limits cost {smooth.cost - unlimited.cost:,.2f} $ a day.")
for hour, (demand, price) in enumerate(zip(system.demand, smooth.price, strict=True), 1):
    print(f"hour {hour:2}: {demand:6.0f} MW at {price:5.2f} $/MWh")

# A short search. The default of 60 s finds a cheaper schedule and a higher bound.
found = solve(system, time_limit=3)
print(f"With them, {found.cost:,.2f} $ is within {found.gap:.2%} of the optimum.")
