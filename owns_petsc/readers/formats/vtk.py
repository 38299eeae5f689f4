"""VTK's legacy, XML and multi-block files, through the VTK library."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import numpy as np

from ...core.errors import InputError
from ..dataset import Dataset, refuse_large
from .arrays import LIMIT

# The legacy reader passes over a file that ends early. An array added at its end shows that up.
END = "owns_petsc_end"


@contextmanager
def listening(kind: str) -> Iterator[None]:
    """VTK prints its errors and goes on; this raises them."""
    try:
        from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
    except ImportError as error:
        raise InputError(f"{kind} needs the vtk package: pip install vtk ({error})") from error
    messages, before = vtkStringOutputWindow(), vtkOutputWindow.GetInstance()
    vtkOutputWindow.SetInstance(messages)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield
    finally:
        vtkOutputWindow.SetInstance(before)
    if said := messages.GetOutput().strip():
        raise InputError(f"VTK cannot read it as {kind}: {said.splitlines()[-1]}; write it again")


def read_vtk(path: Path, xml: bool) -> Dataset:
    """The points are `x`, `y` and `z`; those of a vector `U` are `U:0`, `U:1` and `U:2`.

    Values in cells lie at `cell_x`, `cell_y` and `cell_z`, or the plain names if points have none.
    """
    refuse_large(path, "a VTK file", LIMIT)
    with listening("a VTK file"), NamedTemporaryFile(suffix=".vtk") as copy:
        from vtkmodules.vtkIOLegacy import vtkDataSetReader
        from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

        reader: Any = vtkXMLGenericDataObjectReader() if xml else vtkDataSetReader()
        if xml:
            _refuse_large_parts(path)
        else:
            reader.ReadAllScalarsOn(), reader.ReadAllVectorsOn(), reader.ReadAllFieldsOn()
            copy.write(path.read_bytes() + f"\nFIELD last 1\n{END} 1 1 unsigned_char\n1\n".encode())
            copy.flush()
        reader.SetFileName(str(path) if xml else copy.name)
        reader.Update()
    if (grid := reader.GetOutputDataObject(0)) is None:
        raise InputError("VTK cannot read it: no data")
    if not xml:
        holders = [d for d in (grid.GetPointData(), grid.GetCellData()) if d.HasArray(END)]
        if not holders:
            raise InputError("it has no values, or they are cut short or garbled; write it again")
        for holder in holders:
            holder.RemoveArray(END)
    return as_dataset(path, "VTK", list(leaves(grid)))


def _refuse_large_parts(path: Path) -> None:
    with open(path, "rb") as file:
        names = re.findall(rb'\b(?:file|Source)="([^"]+)"', file.read(2**20))
    parts = [path.parent / name.decode() for name in names]
    if missing := [part for part in parts if not part.is_file()]:
        raise InputError(f"it is a VTK file in parts, of which {missing[0]} is missing")
    if (size := sum(part.stat().st_size for part in parts) / 1e6) > LIMIT:
        raise InputError(f"its parts have {size:.0f} MB, and the limit for VTK is {LIMIT} MB")


def leaves(data: Any) -> Iterator[tuple[str, Any]]:
    """The blocks that have points, with their names; but no boundary patches of a volume."""
    if data.IsA("vtkDataSet"):
        yield "1", data
        return
    found, walker = list[tuple[int, str, Any]](), data.NewIterator()
    while not walker.IsDoneWithTraversal():
        block = walker.GetCurrentDataObject()
        name = walker.GetCurrentMetaData().Get(data.NAME()) if walker.HasCurrentMetaData() else None
        if block.IsA("vtkDataSet") and block.GetNumberOfPoints():
            dimension = block.GetCell(0).GetCellDimension() if block.GetNumberOfCells() else 0
            found.append((dimension, name or f"block {len(found) + 1}", block))
        walker.GoToNextItem()
    yield from ((name, block) for d, name, block in found if d == max(one[0] for one in found))


def as_dataset(path: Path, kind: str, blocks: Sequence[tuple[str, Any]]) -> Dataset:
    """The arrays that all blocks have."""
    from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCellCenters

    if not blocks:
        raise InputError(f"it is {kind}, and holds no points")
    nodes, centres = vtkAppendFilter(), vtkCellCenters()
    nodes.SetOutputPointsPrecision(1)  # double
    for _, block in blocks:
        nodes.AddInputData(block)
    nodes.Update()
    centres.SetInputData(nodes.GetOutput())
    centres.Update()
    arrays = _listed(nodes.GetOutput(), "")
    sizes = [(n, b.GetNumberOfPoints() if arrays else b.GetNumberOfCells()) for n, b in blocks]
    triangles = _triangles(nodes.GetOutput()) if arrays else None
    arrays = _listed(centres.GetOutput(), "cell_" if arrays else "") | arrays
    return Dataset(path, kind, arrays, sizes if len(sizes) > 1 else (), triangles)


def _listed(grid: Any, prefix: str) -> dict[str, np.ndarray]:
    from vtkmodules.util.numpy_support import vtk_to_numpy

    data, found = grid.GetPointData(), dict[str, np.ndarray]()
    for array in filter(None, map(data.GetArray, range(data.GetNumberOfArrays()))):
        values, name = np.array(vtk_to_numpy(array)), array.GetName()
        parts = {f"{name}:{i}": part for i, part in enumerate(values.T)} if values.ndim > 1 else {}
        found |= parts or {name: values}
    if not found:
        return {}
    axes = zip("xyz", np.array(vtk_to_numpy(grid.GetPoints().GetData())).T, strict=True)
    return {prefix + name: axis for name, axis in axes} | found


def _triangles(grid: Any) -> np.ndarray | None:
    """Those of its surface, which are its cells if it is a plane or one cell thick."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersCore import vtkTriangleFilter
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    surface, cut = vtkDataSetSurfaceFilter(), vtkTriangleFilter()
    surface.SetInputData(grid)
    surface.PassThroughPointIdsOn()
    cut.SetInputConnection(surface.GetOutputPort())
    cut.Update()
    found = cut.GetOutput()
    if not found.GetNumberOfPolys() or found.GetNumberOfPoints() < 0.99 * grid.GetNumberOfPoints():
        return None
    own = vtk_to_numpy(found.GetPointData().GetArray(surface.GetOriginalPointIdsName()))
    return own[vtk_to_numpy(found.GetPolys().GetConnectivityArray()).reshape(-1, 3)]


READERS = {
    b"# vtk": partial(read_vtk, xml=False),
    b"<?xml": partial(read_vtk, xml=True),
    b"<VTKFile": partial(read_vtk, xml=True),
}
