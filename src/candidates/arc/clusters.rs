//! Groups paths that mostly coincide.

use super::paths::Path;
use super::skeleton::Skeleton;

/// For each two paths, the length that they share over the length of their union.
pub(super) fn similarities(skeleton: &Skeleton, paths: &[Path]) -> Vec<Vec<f32>> {
    let row = |path: &Path| {
        let mut ours = vec![0.0; skeleton.edges.len()];
        path.edges.iter().for_each(|&edge| ours[edge as usize] = skeleton.edges[edge as usize].length);
        paths.iter().map(|other| other.edges.iter().map(|&edge| ours[edge as usize]).sum()).collect()
    };
    let shared: Vec<Vec<f32>> = paths.iter().map(row).collect();
    let ratio = |a: usize, b: usize| shared[a][b] / (shared[a][a] + shared[b][b] - shared[a][b]);
    (0..paths.len()).map(|a| (0..paths.len()).map(|b| ratio(a, b)).collect()).collect()
}

pub(super) fn diversity(similarities: &[Vec<f32>]) -> f32 {
    let count = similarities.len() as f32;
    (count * count - similarities.iter().flatten().sum::<f32>()) / (count * (count - 1.0)).max(1.0)
}

/// Merges the two clusters that are most alike on average, until `most` are left.
pub(super) fn clusters(similarities: &[Vec<f32>], most: usize) -> Vec<Vec<usize>> {
    let mut clusters: Vec<Vec<usize>> = (0..similarities.len()).map(|path| vec![path]).collect();
    while clusters.len() > most {
        let likeness = |a: &[usize], b: &[usize]| {
            a.iter().flat_map(|&a| b.iter().map(move |&b| similarities[a][b])).sum::<f32>()
                / (a.len() * b.len()) as f32
        };
        let pairs = (0..clusters.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let closest = pairs
            .map(|(a, b)| (likeness(&clusters[a], &clusters[b]), a, b))
            .max_by(|p, q| p.0.total_cmp(&q.0));
        let Some((_, a, b)) = closest else { break };
        let merged = clusters.swap_remove(b);
        clusters[a].extend(merged);
    }
    clusters
}
