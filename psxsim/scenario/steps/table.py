"""Every step by its keyword. A new one is a function, and a row of its module's `STEPS`."""

from psxsim.scenario.language.script import Steps
from psxsim.scenario.steps import checks, faults, market, orders, reviews

STEPS: Steps = orders.STEPS | market.STEPS | {"fault": faults.fault} | checks.STEPS | reviews.STEPS
