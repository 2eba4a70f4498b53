import os
import subprocess
import sys
from pathlib import Path

# Names and symbols, unlike small numbers, come out of a set in an order that depends on the hash seed.
PROBLEM = """\
from sympy import symbols
from derive import Exam
from derive.systems import parallel, series
names = ["pump", "fan", "relay", "valve"]
plant = series("valve", parallel("pump", series("fan", "relay")))
exam = Exam("Plant")
q = exam.question("A plant.", figure=plant.diagram())
q.part("Sets.", plant.minimal_paths(), plant.minimal_cuts())
q.part("Reliability.", plant.reliability(p=dict(zip(names, symbols("a b c d")))))
"""


def test_the_tex_depends_on_neither_the_hash_seed_nor_the_working_folder_nor_the_batch(tmp_path):
    folder = tmp_path / "época 1"
    folder.mkdir()
    (folder / "plant é.py").write_text(PROBLEM)
    (folder / "other.py").write_text(PROBLEM.replace("Plant", "Other"))
    for seed, where, path in (("1", folder, "plant é.py"), ("2", tmp_path, "época 1")):
        command = [sys.executable, "-m", "derive", "build", path, "-o", tmp_path / seed]
        subprocess.run(command, cwd=where, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert Path(tmp_path, "1", "plant é.tex").read_bytes() == Path(tmp_path, "2", "plant é.tex").read_bytes()
