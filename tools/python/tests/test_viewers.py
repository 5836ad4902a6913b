"""The command's files, opened by the programs that they are for."""

import os
import re
import shutil
import subprocess
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkIOXML import (
    vtkXMLImageDataReader,
    vtkXMLPolyDataReader,
    vtkXMLRectilinearGridReader,
)

HOSTILE = "</script><img src=x onerror=document.body.remove()>"
SMALL = ["--set=grid.cells=(30,20)", "--set=velocities.points=20", "--set=regimes.eta=3e-6"]
GRADED = "--set=grid.refine=[(x:(0.3,0.3),y:(0.5,0.55),size:0.02)]"


def read_vtk(reader, path):
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


@pytest.mark.parametrize(
    ("grid", "reader"), [([], vtkXMLImageDataReader), ([GRADED], vtkXMLRectilinearGridReader)]
)
def test_vtk_reads_the_same_numbers_as_the_tables_hold(command, tmp_path, grid, reader):
    command("run", "cylinder", "--out", ".", *SMALL, "--set=grid.x=(0.1,1.1)", *grid)
    series = ElementTree.parse(tmp_path / "fields.pvd").findall(".//DataSet")
    assert [float(entry.get("timestep")) for entry in series] == [0, 0.05, 0.1, 0.15]
    image = read_vtk(reader(), tmp_path / series[-1].get("file"))
    table = np.genfromtxt(tmp_path / "final.csv", delimiter=",", names=True, dtype=None)
    assert image.GetBounds()[:4] == pytest.approx((0.1, 1.1, 0, 1), abs=1e-15)
    assert image.GetFieldData().GetArray("TimeValue").GetValue(0) == 0.15
    centers = vtkCellCenters()
    centers.SetInputData(image)
    centers.Update()
    points = vtk_to_numpy(centers.GetOutput().GetPoints().GetData())
    assert points[:, :2] == pytest.approx(np.column_stack([table["x"], table["y"]]), abs=1e-14)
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


@pytest.mark.parametrize(
    "scene", [["cylinder", *SMALL], ["cylinder", *SMALL, GRADED], ["couette", "--max-steps=50"]]
)
def test_the_report_draws_offline_and_keeps_text_as_text(command, tmp_path, scene):
    command("run", *scene, "--out", ".", f'--set=name="{HOSTILE}"', "--set=output.pictures=false")
    assert not re.search(
        r"""(src|href)=["']?(https?:)?//""", (tmp_path / "report.html").read_text()
    )
    dom = render(tmp_path / "report.html", tmp_path / "profile")
    assert 'data-ready="true"' in dom
    assert "&lt;/script&gt;&lt;img src=x" in dom


POINTING = """<script>
const picture = document.querySelector("#views .readable");
const box = picture.getBoundingClientRect();
const [clientX, clientY] = [box.left + 0.33 * box.width, box.bottom - 0.46 * box.height];
picture.onpointermove({clientX, clientY});
const regimes = document.querySelectorAll("#views canvas.readable")[1];
const [width, height] = [regimes.width, regimes.height];
const pixels = regimes.getContext("2d").getImageData(0, 0, width, height).data;
const isSolid = (pixel) => grid.regimes[SOLID].color.every((c, k) => pixels[4 * pixel + k] === c);
const solid = [...Array(width * height).keys()].filter(isSolid);
document.body.dataset.solid = solid.length / (width * height);
</script>"""


def test_the_report_draws_and_reads_graded_cells_where_they_are(command, tmp_path):
    command("run", "cylinder", "--out", ".", *SMALL, GRADED, "--set=output.pictures=false")
    page = tmp_path / "report.html"
    page.write_text(page.read_text() + POINTING)
    dom = render(page, tmp_path / "profile")
    table = np.genfromtxt(tmp_path / "final.csv", delimiter=",", names=True, dtype=None)
    cell = table[np.hypot(table["x"] - 0.33, table["y"] - 0.46).argmin()]
    shown = re.search(r"x = ([\d.]+) +· +y = ([\d.]+) +· +density = ([\d.]+)", dom).groups()
    assert [float(number) for number in shown] == pytest.approx(
        [cell["x"], cell["y"], cell["density"]], rel=2e-3
    )
    solid = float(re.search(r'data-solid="([\d.]+)"', dom).group(1))
    assert solid == pytest.approx(1 - table["volume"].sum(), rel=0.02)
