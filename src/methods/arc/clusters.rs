//! Groups paths that mostly coincide.

use super::paths::Path;
use super::skeleton::Skeleton;

/// For each two paths, the length that they share over the length of their union.
pub(super) fn similarities(skeleton: &Skeleton, paths: &[Path]) -> Vec<Vec<f32>> {
    let row = |path: &Path| {
        let mut ours = vec![0.0; skeleton.edges.len()];
        for &edge in &path.edges {
            ours[edge as usize] = skeleton.edges[edge as usize].length;
        }
        paths.iter().map(|other| other.edges.iter().map(|&edge| ours[edge as usize]).sum()).collect()
    };
    let shared: Vec<Vec<f32>> = paths.iter().map(row).collect();
    let ratio = |a: usize, b: usize| shared[a][b] / (shared[a][a] + shared[b][b] - shared[a][b]);
    (0..paths.len()).map(|a| (0..paths.len()).map(|b| ratio(a, b)).collect()).collect()
}

/// One less the mean similarity of two different paths.
pub(super) fn diversity(similarities: &[Vec<f32>]) -> f32 {
    let count = similarities.len() as f32;
    (count * count - similarities.iter().flatten().sum::<f32>()) / (count * (count - 1.0)).max(1.0)
}

fn mean_similarity(similarities: &[Vec<f32>], ours: &[usize], theirs: &[usize]) -> f32 {
    let sum: f32 = ours.iter().flat_map(|&a| theirs.iter().map(move |&b| similarities[a][b])).sum();
    sum / (ours.len() * theirs.len()) as f32
}

/// Merges the two clusters that are most alike on average, until `max_count` are left.
pub(super) fn clusters(similarities: &[Vec<f32>], max_count: usize) -> Vec<Vec<usize>> {
    let mut clusters: Vec<Vec<usize>> = (0..similarities.len()).map(|path| vec![path]).collect();
    while clusters.len() > max_count {
        let pairs = (0..clusters.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        let rated = pairs.map(|[a, b]| (mean_similarity(similarities, &clusters[a], &clusters[b]), [a, b]));
        let Some((_, [a, b])) = rated.max_by(|(ours, _), (theirs, _)| ours.total_cmp(theirs)) else { break };
        let merged = clusters.swap_remove(b);
        clusters[a].extend(merged);
    }
    clusters
}
