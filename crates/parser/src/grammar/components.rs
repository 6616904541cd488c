//! Strongly connected components, by Kosaraju's two searches, without recursion.

/// For each category, one member that stands for its component. An edge is a unary rule's number,
/// its mother and its daughter.
pub(super) fn components(categories: usize, edges: &[(u32, u32, u32)]) -> Vec<u32> {
    let (mut below, mut above) = (vec![Vec::new(); categories], vec![Vec::new(); categories]);
    for &(_, mother, daughter) in edges {
        below[mother as usize].push(daughter);
        above[daughter as usize].push(mother);
    }

    let (mut finished, mut path) = (Vec::new(), Vec::new());
    let mut is_open = vec![false; categories];
    for first in 0..categories as u32 {
        path.extend((!std::mem::replace(&mut is_open[first as usize], true)).then_some(first));
        while let Some(&category) = path.last() {
            match below[category as usize].pop() {
                Some(next) if std::mem::replace(&mut is_open[next as usize], true) => {}
                Some(next) => path.push(next),
                None => finished.extend(path.pop()),
            }
        }
    }

    let mut leaders = vec![0; categories];
    for &leader in finished.iter().rev() {
        path.push(leader);
        while let Some(category) = path.pop() {
            if std::mem::take(&mut is_open[category as usize]) {
                leaders[category as usize] = leader;
                path.extend(&above[category as usize]);
            }
        }
    }
    leaders
}
