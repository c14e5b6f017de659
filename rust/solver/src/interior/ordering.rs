//! An order of the nodes of a graph in which neighbours are close, so that its matrix is a band.
//!
//! Distances from far-apart nodes give each node two coordinates, as on a map. The nodes are then
//! swept by a straight front, in whichever direction makes the band narrowest.

/// How often each coordinate is replaced by the mean of its neighbours', which straightens it.
const SMOOTHINGS: usize = 24;
const DIRECTIONS: usize = 16;

/// Every node once. Each list of neighbours includes the node itself.
pub(super) fn band_order(neighbours: &[Vec<usize>]) -> Vec<usize> {
    let mut order = Vec::with_capacity(neighbours.len());
    let mut local = vec![usize::MAX; neighbours.len()];
    for node in 0..neighbours.len() {
        if local[node] != usize::MAX {
            continue;
        }
        // Each connected part is numbered from zero and ordered on its own.
        let mut part = vec![node];
        local[node] = 0;
        let mut graph: Vec<Vec<usize>> = Vec::new();
        while let Some(&next) = part.get(graph.len()) {
            for &other in &neighbours[next] {
                if local[other] == usize::MAX {
                    local[other] = part.len();
                    part.push(other);
                }
            }
            graph.push(neighbours[next].iter().map(|&other| local[other]).collect());
        }
        order.extend(connected_order(&graph).into_iter().map(|k| part[k]));
    }
    order
}

fn connected_order(graph: &[Vec<usize>]) -> Vec<usize> {
    let nodes = || 0..graph.len();
    let from_furthest = |far: &dyn Fn(usize) -> f64| {
        distances(graph, nodes().max_by(|&a, &b| far(a).total_cmp(&far(b))).unwrap_or(0))
    };
    let first = distances(graph, 0);
    let west = from_furthest(&|k| first[k]);
    let east = from_furthest(&|k| west[k]);
    let south = from_furthest(&|k| west[k].min(east[k]));
    let north = from_furthest(&|k| south[k] + west[k].min(east[k]));
    let x = smoothed(graph, nodes().map(|k| west[k] - east[k]).collect());
    let y = smoothed(graph, nodes().map(|k| south[k] - north[k]).collect());

    let sweep = |direction: usize| {
        let (sine, cosine) =
            (std::f64::consts::PI * direction as f64 / DIRECTIONS as f64).sin_cos();
        let along: Vec<_> = nodes().map(|k| cosine * x[k] + sine * y[k]).collect();
        let mut order: Vec<_> = nodes().collect();
        order.sort_by(|&a, &b| along[a].total_cmp(&along[b]));
        order
    };
    (0..DIRECTIONS).map(sweep).min_by_key(|order| cost(graph, order)).unwrap_or_default()
}

/// The smoothed number of steps from one node to each.
fn distances(graph: &[Vec<usize>], from: usize) -> Vec<f64> {
    let mut distances = vec![f64::INFINITY; graph.len()];
    let mut queue = std::collections::VecDeque::from([from]);
    distances[from] = 0.0;
    while let Some(node) = queue.pop_front() {
        for &other in &graph[node] {
            if distances[other].is_infinite() {
                distances[other] = distances[node] + 1.0;
                queue.push_back(other);
            }
        }
    }
    averaged(graph, &distances)
}

fn smoothed(graph: &[Vec<usize>], values: Vec<f64>) -> Vec<f64> {
    (0..SMOOTHINGS).fold(values, |values, _| averaged(graph, &values))
}

fn averaged(graph: &[Vec<usize>], values: &[f64]) -> Vec<f64> {
    let mean =
        |around: &Vec<usize>| around.iter().map(|&k| values[k]).sum::<f64>() / around.len() as f64;
    graph.iter().map(mean).collect()
}

/// The sum of the squared widths of the band's rows.
fn cost(graph: &[Vec<usize>], order: &[usize]) -> usize {
    let mut ranks = vec![0; order.len()];
    order.iter().enumerate().for_each(|(rank, &node)| ranks[node] = rank);
    let mut reach = 0;
    let width = |(rank, &node): (usize, &usize)| {
        reach = graph[node].iter().map(|&other| ranks[other]).fold(reach, usize::max);
        (reach - rank).pow(2)
    };
    order.iter().enumerate().map(width).sum()
}
