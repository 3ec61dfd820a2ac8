import ast
from collections import defaultdict

from mincover_solver.compiling.kernels import PACKAGE


def test_no_class_name_means_two_things():
    homes = defaultdict(list)
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(file.relative_to(PACKAGE).as_posix())
    repeated = {name: sorted(files) for name, files in homes.items() if len(files) > 1}
    # The first is the second with its builders, and users' pickles name it.
    assert repeated == {"Instance": ["formats/builders.py", "model/instance.py"]}
