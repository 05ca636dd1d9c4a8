//! The long run of a finite Markov chain, which need not be irreducible.

use super::stationary::{self, Moves, Slow};

/// The share of time in each state, averaged over the long runs that `start` can lead to.
///
/// `None` means that the solver did not converge. `work` grows by about the number of
/// multiplications.
pub(super) fn long_run(
    moves: &Moves,
    start: usize,
    slow: Slow,
    work: &mut u64,
) -> Option<Vec<f64>> {
    let states = moves.states();
    *work += 10 * moves.count() as u64;
    let mut reached = vec![false; states];
    flood(moves, start as u32, &mut reached);
    let classes = closed_classes(moves, &reached);
    let chances = match classes.len() {
        1 => vec![1.0],
        _ => chances_of_ending_in(&classes, moves, &reached, start, slow, work)?,
    };
    let mut shares = vec![0.0; states];
    for (class, chance) in classes.iter().zip(chances) {
        let within = if class.len() == states {
            stationary::solve(moves, class, slow, work)?
        } else {
            let place = |state| class.partition_point(|&other| other < state) as u32;
            let mut inside = Moves::new();
            for &state in class {
                inside.push_state(moves.from(state).iter().map(|&(to, rate)| (place(to), rate)));
            }
            stationary::solve(&inside, class, slow, work)?
        };
        for (&state, share) in class.iter().zip(within) {
            shares[state as usize] = chance * share;
        }
    }
    Some(shares)
}

/// Marks and lists the unmarked states that `first` leads to.
fn flood(moves: &Moves, first: u32, marked: &mut [bool]) -> Vec<u32> {
    let mut found = Vec::new();
    if !std::mem::replace(&mut marked[first as usize], true) {
        found.push(first);
    }
    let mut next = 0;
    while let Some(&state) = found.get(next) {
        let ends = moves.from(state).iter().map(|&(to, _)| to);
        found.extend(ends.filter(|&to| !std::mem::replace(&mut marked[to as usize], true)));
        next += 1;
    }
    found
}

/// The sets of reached states that the chain never leaves, each in order.
fn closed_classes(moves: &Moves, reached: &[bool]) -> Vec<Vec<u32>> {
    let backward = moves.reversed();
    let roots_among = |candidates: Vec<u32>| -> Vec<u32> {
        let mut marked: Vec<bool> = reached.iter().map(|reached| !reached).collect();
        let is_root = |&state: &u32| !flood(&backward, state, &mut marked).is_empty();
        candidates.into_iter().filter(is_root).collect()
    };
    // A root of a backward flood leads to no earlier root, so if it leads to no later one either,
    // its class is closed.
    let mut roots = roots_among((0..moves.states() as u32).collect());
    roots.reverse();
    let mut marked = vec![false; moves.states()];
    let class_of = |root| {
        let mut class = flood(moves, root, &mut marked);
        class.sort_unstable();
        class
    };
    roots_among(roots).into_iter().map(class_of).collect()
}

/// Shrinks each class to a state that returns to `start`: time in it is then in proportion to the
/// chance of ending there.
fn chances_of_ending_in(
    classes: &[Vec<u32>],
    moves: &Moves,
    reached: &[bool],
    start: usize,
    slow: Slow,
    work: &mut u64,
) -> Option<Vec<f64>> {
    let mut place = vec![None; moves.states()];
    for (index, class) in classes.iter().enumerate() {
        class.iter().for_each(|&state| place[state as usize] = Some(index as u32));
    }
    let mut names: Vec<u32> = classes.iter().map(|class| class[0]).collect();
    for state in (0..moves.states()).filter(|&state| reached[state]) {
        place[state].get_or_insert_with(|| {
            names.push(state as u32);
            names.len() as u32 - 1
        });
    }
    let mut cycle = Moves::new();
    for _ in classes {
        cycle.push_state([(place[start]?, 1.0)]);
    }
    for &state in &names[classes.len()..] {
        let onward = moves.from(state).iter();
        cycle.push_state(onward.filter_map(|&(to, rate)| Some((place[to as usize]?, rate))));
    }
    let mut chances = stationary::solve(&cycle, &names, slow, work)?;
    chances.truncate(classes.len());
    stationary::normalised(chances)
}
