"""An exact linear program, the plans next to the best one, and the constraints that never matter.

polyshell run best_plan.py
"""

from polyshell import Polyhedron

CONSTRAINTS = {
    "wood": "2*chairs + 5*tables + 3*shelves <= 60",
    "hours": "3*chairs + 4*tables + shelves <= 45",
    "storage": "chairs + tables + shelves <= 40",
    **{f"no negative {name}": f"{name} >= 0" for name in ("chairs", "tables", "shelves")},
}
PROFIT = [20, 45, 24]

plans = Polyhedron(*CONSTRAINTS.values(), variables="chairs tables shelves")
best = plans.maximize(PROFIT)
print(f"best profit: {best.value}, at", *best.point)

for neighbour in sorted(plans.graph[plans.vertices.index(best.point)]):
    plan = plans.vertices[neighbour]
    print(f"next to it:  {sum(p * x for p, x in zip(PROFIT, plan, strict=True))}, at", *plan)

for name in CONSTRAINTS:
    others = [text for other, text in CONSTRAINTS.items() if other != name]
    if Polyhedron(*others, variables="chairs tables shelves") == plans:
        print("never matters:", name)
