"""The library in a real Jupyter kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

EXAMPLE = Path(__file__).parents[2] / "examples" / "learned_scheduler.ipynb"

INTERRUPTED = """
import os, signal, threading, time, psutil, wsbench
graph = wsbench.generate("graph")
wsbench.solve(graph, "greedy")  # its idle worker must go too

def interrupt():
    while not os.path.exists("started"):
        time.sleep(0.01)
    os.remove("started")
    os.kill(os.getpid(), signal.SIGINT)

def hangs(instance):
    open("started", "w").close()
    time.sleep(200)

for call in (wsbench.solve, wsbench.compare):
    threading.Thread(target=interrupt).start()
    try:
        call(graph, hangs, time_limit=100)
    except KeyboardInterrupt:
        print(len(psutil.Process().children(recursive=True)), end=" ")
"""


def executed(notebook, folder):
    NotebookClient(notebook, timeout=280, resources={"metadata": {"path": folder}}).execute()
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def test_the_example_runs(tmp_path):
    notebook = nbformat.read(EXAMPLE, as_version=4)
    check = "print(runs.groupby('solver').ratio_low.mean()['Learned'] > 0.8, len(runs))"
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    outputs = executed(notebook, tmp_path)
    shown = [output.get("data", {}) for output in outputs]
    assert any("Learned" in data.get("text/html", "") for data in shown)
    assert any("image/png" in data for data in shown)
    assert outputs[-1].text == "True 200\n"
    assert (tmp_path / "paper" / "report.html").exists()


def test_an_interrupted_cell_leaves_no_process(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(INTERRUPTED)])
    outputs = executed(notebook, tmp_path)
    assert "".join(one.text for one in outputs if one.get("name") == "stdout") == "0 0 "
