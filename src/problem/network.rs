//! An instance together with what people need to read its solutions: names and a map.

use super::{Instance, Reading};

#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub instance: Instance,
    pub sites: Sites,
    pub reading: Reading,
}

/// What a report needs of each node. It is small enough to keep for every instance.
#[derive(Clone, Debug)]
pub(crate) struct Sites {
    pub names: Option<Vec<String>>,
    /// For drawing, with equal scales on both axes.
    pub positions: Vec<[f64; 2]>,
    /// Whether the data has no coordinates, and the positions only imitate its distances.
    pub is_sketch: bool,
    pub outflows: Vec<f64>,
    pub capacities: Vec<f64>,
}

impl Sites {
    pub(crate) fn name(&self, node: usize) -> String {
        self.names.as_ref().map_or_else(|| (node + 1).to_string(), |names| names[node].clone())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Points {
    /// x and y.
    Plane(Vec<[f64; 2]>),
    /// Longitude and latitude, in degrees.
    Globe(Vec<[f64; 2]>),
}

/// The mean radius of the WGS 84 ellipsoid.
const EARTH_RADIUS_KM: f64 = 6371.0088;

impl Points {
    /// Euclidean distances, or great-circle kilometres, row by row.
    pub(super) fn distances(&self) -> Vec<f64> {
        let all_pairs = |points: &[[f64; 2]], between: fn([f64; 2], [f64; 2]) -> f64| {
            let mut distances = Vec::with_capacity(points.len().pow(2));
            for &from in points {
                distances.extend(points.iter().map(|&to| between(from, to)));
            }
            distances
        };
        match self {
            Self::Plane(points) => all_pairs(points, euclidean),
            Self::Globe(points) => all_pairs(points, great_circle),
        }
    }

    pub(super) fn projected(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Plane(points) => points.clone(),
            Self::Globe(points) => {
                let latitude =
                    points.iter().map(|point| point[1]).sum::<f64>() / points.len() as f64;
                // Measuring from the first point keeps a network across the date line in one piece.
                let east = |longitude: f64| (longitude - points[0][0] + 180.0).rem_euclid(360.0);
                points
                    .iter()
                    .map(|point| [east(point[0]) * latitude.to_radians().cos(), point[1]])
                    .collect()
            }
        }
    }
}

/// Positions whose distances resemble the instance's, by FastMap (Faloutsos and Lin, 1995): each
/// axis runs between two nodes that are far apart in what the earlier axis leaves unexplained.
pub(super) fn sketch(instance: &Instance) -> Vec<[f64; 2]> {
    let nodes = 0..instance.nodes();
    let mut positions = vec![[0.0_f64; 2]; nodes.len()];
    for axis in 0..2 {
        let squared = |a: usize, b: usize| {
            (instance.distance(a, b) * instance.distance(b, a)
                - (positions[a][0] - positions[b][0]).powi(2))
            .max(0.0)
        };
        let farthest = |from| {
            nodes
                .clone()
                .max_by(|&a, &b| squared(from, a).total_cmp(&squared(from, b)))
                .unwrap_or(from)
        };
        let start = farthest(0);
        let (end, length) = (farthest(start), squared(start, farthest(start)).sqrt().max(1e-100));
        let along: Vec<f64> = nodes
            .clone()
            .map(|node| (squared(start, node) - squared(end, node)) / (2.0 * length))
            .collect();
        positions.iter_mut().zip(along).for_each(|(position, along)| position[axis] = along);
    }
    positions
}

pub(super) fn euclidean(a: [f64; 2], b: [f64; 2]) -> f64 {
    let (dx, dy) = (a[0] - b[0], a[1] - b[1]);
    (dx * dx + dy * dy).sqrt()
}

/// The haversine formula, on `libm` so that an instance has the same hash on every platform.
fn great_circle(a: [f64; 2], b: [f64; 2]) -> f64 {
    let haversine = |degrees: f64| {
        let sine = libm::sin(degrees.abs().to_radians() / 2.0);
        sine * sine
    };
    let cosines = libm::cos(a[1].to_radians()) * libm::cos(b[1].to_radians());
    let chord = haversine(a[1] - b[1]) + cosines * haversine(a[0] - b[0]);
    2.0 * EARTH_RADIUS_KM * libm::asin(chord.sqrt().min(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn great_circles_match_known_arcs() {
        let quarter = EARTH_RADIUS_KM * std::f64::consts::FRAC_PI_2;
        assert!((great_circle([0.0, 0.0], [77.0, 90.0]) - quarter).abs() < 1e-6);
        assert!((great_circle([179.5, 0.0], [-179.5, 0.0]) - quarter / 90.0).abs() < 1e-6);
        assert!((great_circle([0.0, 60.0], [180.0, 60.0]) - quarter * 2.0 / 3.0).abs() < 1e-6);
    }
}
