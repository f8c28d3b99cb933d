import networkx as nx
import numpy as np
import pytest

from gravgis.adjustment.graph import Graph


def as_graph(reference):
    reference = nx.convert_node_labels_to_integers(reference)
    starts, ends = np.array(list(reference.edges()), dtype=int).reshape(-1, 2).T
    return Graph(len(reference), starts, ends, np.full(len(starts), np.nan))


def assert_walks(graph, walks):
    for walk in walks:
        for edge, pair in zip(walk.edges, zip(walk.nodes, walk.nodes[1:], strict=False), strict=True):
            assert {graph.starts[edge], graph.ends[edge]} == set(pair)
    if walks:
        assert np.linalg.matrix_rank(graph.signs(walks).toarray()) == len(walks)


@pytest.mark.parametrize("seed", range(25))
def test_loops_are_a_minimum_cycle_basis(seed):
    reference = nx.gnm_random_graph(26, 20 + seed, seed) if seed % 2 else nx.random_geometric_graph(30, 0.22, seed=seed)
    graph = as_graph(reference)
    loops = graph.loops()
    assert sorted(len(loop.edges) for loop in loops) == sorted(map(len, nx.minimum_cycle_basis(reference)))
    assert all(loop.is_loop for loop in loops)
    assert_walks(graph, loops)


def test_a_lattice_with_a_lake_has_its_squares_and_one_shore():
    lattice = nx.grid_2d_graph(30, 30)
    lattice.remove_nodes_from([(row, column) for row in range(10, 20) for column in range(10, 20)])
    sizes = sorted(len(loop.edges) for loop in as_graph(lattice).loops())
    assert sizes == [4] * (29**2 - 11**2) + [44]


def test_parallel_edges_form_a_loop():
    graph = Graph(2, np.array([0, 1]), np.array([1, 0]), np.ones(2))
    assert graph.signs(graph.loops()).toarray().tolist() == [[1, 1]]


def test_routes_and_loops_together_are_every_independent_condition():
    graph = as_graph(nx.disjoint_union(nx.grid_2d_graph(5, 5), nx.path_graph(3)))
    routes = graph.routes([0, 4, 24, 25])
    assert sorted(sorted((route.nodes[0], route.nodes[-1])) for route in routes) == [[0, 4], [4, 24]]
    assert [len(route.edges) for route in routes] == [4, 4]
    assert_walks(graph, graph.loops() + routes)
