"""The certificates of triangulations, which docs/format/triangulations.md specifies."""

from typing import Any

import numpy as np

from exactgeo.certificates.document import Certificate
from exactgeo.results import Status
from exactgeo.triangulation.meshes import Mesh
from predicates.tables import Integers, Table


def delaunay_certificate(mesh: Mesh) -> Certificate:
    return Certificate("delaunay", _problem(mesh), *_claim_and_proof(mesh))


def shape_certificate(
    mesh: Mesh, rule: str, simplices: Integers, neighbors: Integers, area: Any
) -> Certificate:
    claim, proof = _claim_and_proof(mesh)
    own = {"status": Status.OPTIMAL, "crossings": claim["crossings"], "area": area}
    own |= {"simplices": simplices.astype(np.int64), "neighbors": neighbors.astype(np.int64)}
    windings = np.zeros(0, np.int64) if mesh.windings is None else mesh.windings
    evidence = {"whole": {"claim": claim, "proof": proof}, "windings": windings}
    return Certificate("triangulated_shape", {**_problem(mesh), "rule": rule}, own, evidence)


def voronoi_certificate(
    problem: tuple[Table, Table],
    cells: tuple[Table, Integers],
    areas: Table,
    neighbors: tuple[Integers, Integers],
) -> Certificate:
    claim = {"status": Status.OPTIMAL, "corners": cells[0], "cell_starts": cells[1], "areas": areas}
    proof = {"neighbors": neighbors[0], "neighbor_starts": neighbors[1]}
    return Certificate("voronoi", {"points": problem[0], "box": problem[1]}, claim, proof)


def _problem(mesh: Mesh) -> dict[str, Any]:
    return {"points": mesh.points[: mesh.count], "segments": mesh.segments}


def _claim_and_proof(mesh: Mesh) -> tuple[dict[str, Any], dict[str, Any]]:
    claim = {
        "status": Status.OPTIMAL,
        "dimension": mesh.dimension,
        "crossings": mesh.points[mesh.count :],
        "simplices": mesh.simplices.astype(np.int64),
        "neighbors": mesh.neighbors.astype(np.int64),
    }
    if not len(mesh.simplices):
        return claim, {"spanning": mesh.originals}
    starts = np.searchsorted(mesh.chains[:, 0], np.arange(len(mesh.segments) + 1))
    return claim, {"originals": mesh.originals, "chains": mesh.chains[:, 1], "chain_starts": starts}
