//! Places the worlds of a graph in the unit square.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use petgraph::unionfind::UnionFind;

use crate::explain::graph::Link;
use crate::game::Role;

pub type Coordinates = (f64, f64);

/// The direction of each role's links in a cube.
const AXES: [Coordinates; 4] = [(1.0, 0.0), (0.0, -1.0), (0.42, -0.42), (2.0, 0.22)];
const ROUNDS: usize = 150;

/// One point per label, and how many worlds the picture should have room for.
pub fn place(labels: &[&str], links: &[Link]) -> (Vec<Coordinates>, usize) {
    // A cube keeps its place and size when it loses corners.
    let (points, frame) = cube(labels, links).unwrap_or_else(|| {
        let points = by_distance(labels.len(), links);
        (points.clone(), points)
    });
    let scale = |along: fn(&Coordinates) -> f64| {
        let low = frame.iter().map(along).fold(f64::INFINITY, f64::min);
        let span = frame.iter().map(along).fold(f64::NEG_INFINITY, f64::max) - low;
        move |point: &Coordinates| if span < 0.3 { 0.5 } else { (along(point) - low) / span }
    };
    let (x, y) = (scale(|point| point.0), scale(|point| point.1));
    (points.iter().map(|point| (x(point), y(point))).collect(), frame.len())
}

/// Leaves out the links that follow from others: each role's worlds are joined by a tree only.
/// A class of `n` worlds would otherwise need `n²` lines.
pub fn essential(mut links: Vec<Link>, len: usize) -> Vec<Link> {
    links.sort_by_key(|link| {
        (link.dropped, std::cmp::Reverse(link.roles.len()), link.to - link.from)
    });
    let mut joined: BTreeMap<Role, UnionFind<usize>> = BTreeMap::new();
    links.retain(|link| {
        let mut joins = |role| {
            joined.entry(role).or_insert_with(|| UnionFind::new(len)).union(link.from, link.to)
        };
        link.roles.iter().filter(|&&role| joins(role)).count() > 0
    });
    links
}

/// The textbook picture, if each role is in doubt about one bit of its own.
/// Gives the worlds' points and those of all corners.
fn cube(labels: &[&str], links: &[Link]) -> Option<(Vec<Coordinates>, Vec<Coordinates>)> {
    let roles: BTreeSet<Role> = links.iter().flat_map(|link| link.roles.clone()).collect();
    // Two roles without a square between them make a chain, which reads better as a line.
    let is_chain = roles.len() < 3 && links.len() < labels.len();
    if is_chain || roles.len() > AXES.len() || links.iter().any(|link| link.roles.len() != 1) {
        return None;
    }
    let bit = |link: &Link| 1u8 << roles.range(..link.roles[0]).count();
    let mut corners = vec![None; labels.len()];
    *corners.first_mut()? = Some(0);
    for link in links.iter().cycle().take(links.len() * labels.len()) {
        match (corners[link.from], corners[link.to]) {
            (Some(from), Some(to)) if from ^ to != bit(link) => return None,
            (Some(from), None) => corners[link.to] = Some(from ^ bit(link)),
            (None, Some(to)) => corners[link.from] = Some(to ^ bit(link)),
            _ => {}
        }
    }
    let corners: Vec<u8> = corners.into_iter().collect::<Option<_>>()?;
    // Along each axis the lesser label comes first, so a world keeps its corner from step to step.
    let flipped = links.iter().fold(0, |flipped, link| {
        let lesser = if labels[link.from] < labels[link.to] { link.from } else { link.to };
        (flipped & !bit(link)) | (corners[lesser] & bit(link))
    });
    let point = |corner: &u8| {
        let axes =
            AXES.iter().enumerate().filter(|(axis, _)| ((corner ^ flipped) >> axis) & 1 == 1);
        axes.fold((0.0, 0.0), |sum, (_, axis)| (sum.0 + axis.0, sum.1 + axis.1))
    };
    let is_one_each = corners.iter().collect::<BTreeSet<_>>().len() == corners.len();
    let all = (0..1 << roles.len()).map(|corner| point(&corner));
    is_one_each.then(|| (corners.iter().map(point).collect(), all.collect()))
}

/// Stress majorisation: points as far apart as their worlds are links apart, the long side level.
fn by_distance(len: usize, links: &[Link]) -> Vec<Coordinates> {
    let distances: Vec<Vec<f64>> = (0..len).map(|from| distances(from, len, links)).collect();
    let farthest = |measure: &dyn Fn(usize) -> f64| {
        (0..len).max_by(|&a, &b| measure(a).total_cmp(&measure(b))).unwrap_or(0)
    };
    let first = farthest(&|it| distances[0][it]);
    let second = farthest(&|it| distances[first][it]);
    let third = farthest(&|it| distances[first][it] * distances[second][it]);
    let start = |it: usize| {
        let nudge = (it as f64 * 2.4).sin_cos();
        let along = (distances[first][it] - distances[second][it]) / 2.0;
        (along + nudge.0 * 0.01, distances[third][it] * 0.1 + nudge.1 * 0.01)
    };
    let mut points: Vec<Coordinates> = (0..len).map(start).collect();
    for moved in (0..len).cycle().take(if len > 1 { ROUNDS * len } else { 0 }) {
        let (mut sum, mut weights) = ((0.0, 0.0), 0.0);
        for other in (0..len).filter(|&other| other != moved) {
            let (wanted, from) = (distances[moved][other], points[other]);
            let apart = (points[moved].0 - from.0, points[moved].1 - from.1);
            let (stretch, weight) = (wanted / apart.0.hypot(apart.1).max(1e-9), wanted.powi(-2));
            sum.0 += weight * (from.0 + stretch * apart.0);
            sum.1 += weight * (from.1 + stretch * apart.1);
            weights += weight;
        }
        points[moved] = (sum.0 / weights, sum.1 / weights);
    }
    let Some((&from, &to)) = points.get(first).zip(points.get(second)) else { return points };
    let (sin, cos) = (to.1 - from.1).atan2(to.0 - from.0).sin_cos();
    points.iter().map(|&(x, y)| (x * cos + y * sin, y * cos - x * sin)).collect()
}

/// A world that no links lead to counts as just beyond the farthest.
fn distances(from: usize, len: usize, links: &[Link]) -> Vec<f64> {
    let (mut found, mut queue) = (vec![None; len], VecDeque::from([(from, 0)]));
    while let Some((at, distance)) = queue.pop_front() {
        if found[at].is_none() {
            found[at] = Some(distance);
            let ends = links.iter().filter(|link| link.from == at || link.to == at);
            queue.extend(ends.map(|link| (link.from + link.to - at, distance + 1)));
        }
    }
    let beyond = found.iter().flatten().max().map_or(1, |most| most + 1);
    found.into_iter().map(|distance| f64::from(distance.unwrap_or(beyond))).collect()
}
