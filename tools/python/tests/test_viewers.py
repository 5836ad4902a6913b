"""The command's files, opened by the programs that they are for."""

import os
import re
import shutil
import subprocess
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPolyDataReader

HOSTILE = "</script><img src=x onerror=document.body.remove()>"
SMALL = ["--set=grid.cells=(30,20)", "--set=velocities.points=20", "--set=regimes.eta=3e-6"]


def read_vtk(reader, path):
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def test_vtk_reads_the_same_numbers_as_the_tables_hold(command, tmp_path):
    command("run", "cylinder", "--out", ".", *SMALL, "--set=grid.x=(0.1,1.1)")
    series = ElementTree.parse(tmp_path / "fields.pvd").findall(".//DataSet")
    assert [float(entry.get("timestep")) for entry in series] == [0, 0.05, 0.1, 0.15]
    image = read_vtk(vtkXMLImageDataReader(), tmp_path / series[-1].get("file"))
    table = np.genfromtxt(tmp_path / "final.csv", delimiter=",", names=True, dtype=None)
    assert image.GetBounds()[:4] == pytest.approx((0.1, 1.1, 0, 1), abs=1e-15)
    assert image.GetFieldData().GetArray("TimeValue").GetValue(0) == 0.15
    cells = image.GetCellData()
    for name in ["density", "temperature", "pressure", "stress_xx", "stress_xy", "stress_yy"]:
        assert np.array_equal(vtk_to_numpy(cells.GetArray(name)), table[name])
    for name in ["velocity", "heat_flux"]:
        expected = np.column_stack([table[f"{name}_x"], table[f"{name}_y"], 0 * table["x"]])
        assert np.array_equal(vtk_to_numpy(cells.GetArray(name)), expected)
    regimes = np.array(["fluid", "kinetic", "solid"])[vtk_to_numpy(cells.GetArray("regime"))]
    assert np.array_equal(regimes, table["regime"])

    last = ElementTree.parse(tmp_path / "surfaces.pvd").findall(".//DataSet")[-1]
    walls = read_vtk(vtkXMLPolyDataReader(), tmp_path / last.get("file"))
    panels = np.genfromtxt(tmp_path / "surfaces.csv", delimiter=",", names=True, dtype=None)
    assert walls.GetNumberOfLines() == len(panels)
    assert np.array_equal(
        vtk_to_numpy(walls.GetCellData().GetArray("pressure")), panels["pressure"]
    )


def render(page, profile):
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync "
    flags += "--disable-background-networking --disable-component-update --dump-dom"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " --no-sandbox"
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    arguments = [browser, *flags.split(), f"--user-data-dir={profile}", page.as_uri()]
    return subprocess.check_output(arguments, text=True, stderr=subprocess.DEVNULL, timeout=120)


@pytest.mark.parametrize("scene", [["cylinder", *SMALL], ["couette", "--max-steps=50"]])
def test_the_report_draws_offline_and_keeps_text_as_text(command, tmp_path, scene):
    command("run", *scene, "--out", ".", f'--set=name="{HOSTILE}"', "--set=output.pictures=false")
    assert not re.search(
        r"""(src|href)=["']?(https?:)?//""", (tmp_path / "report.html").read_text()
    )
    dom = render(tmp_path / "report.html", tmp_path / "profile")
    assert 'data-ready="true"' in dom
    assert "&lt;/script&gt;&lt;img src=x" in dom
