//! The stationary distribution of an irreducible chain. Neither method subtracts, so rare states
//! stay accurate.

/// Elimination is the quicker method up to this many states.
const FEW_STATES: usize = 64;
/// It is the last resort up to this many.
const MANY_STATES: usize = 1024;
const MOST_SWEEPS: usize = 1500;
const SWEEPS_PER_ROUND: usize = 10;
/// How closely two runs from different starts must agree, on every state's own scale.
const AGREEMENT: f64 = 1e-11;

/// For each state, the states that it moves to and the rates, all above 0.
pub(super) struct Moves {
    offsets: Vec<usize>,
    ends: Vec<(u32, f64)>,
}

impl Moves {
    pub fn new() -> Self {
        Self { offsets: vec![0], ends: Vec::new() }
    }

    pub fn push_state(&mut self, ends: impl IntoIterator<Item = (u32, f64)>) {
        self.ends.extend(ends);
        self.offsets.push(self.ends.len());
    }

    pub fn states(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn from(&self, state: u32) -> &[(u32, f64)] {
        &self.ends[self.offsets[state as usize]..self.offsets[state as usize + 1]]
    }

    fn each(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for from in 0..self.states() {
            self.from(from as u32).iter().for_each(|&(to, rate)| visit(from, to as usize, rate));
        }
    }

    pub fn reversed(&self) -> Self {
        let mut offsets = vec![0; self.offsets.len()];
        self.each(|_, to, _| offsets[to + 1] += 1);
        for state in 0..self.states() {
            offsets[state + 1] += offsets[state];
        }
        let (mut free, mut ends) = (offsets.clone(), vec![(0, 0.0); self.count()]);
        self.each(|from, to, rate| {
            ends[free[to]] = (from as u32, rate);
            free[to] += 1;
        });
        Self { offsets, ends }
    }
}

/// Parts of a state's name that may change much more slowly than the rest of it.
pub(super) type Slow = [fn(u32) -> u32; 2];

pub(super) fn solve(moves: &Moves, names: &[u32], slow: Slow, work: &mut u64) -> Option<Vec<f64>> {
    let states = moves.states();
    if states > FEW_STATES {
        let iterated = iterate(moves, names, slow, work);
        if iterated.is_some() || states > MANY_STATES {
            return iterated;
        }
    }
    let mut rates = vec![0.0; states * states];
    moves.each(|from, to, rate| rates[from * states + to] += rate);
    eliminate(rates, states, work)
}

/// The elimination of Grassmann, Taksar and Heyman, on a square matrix whose diagonal is ignored.
pub(super) fn eliminate(mut rates: Vec<f64>, states: usize, work: &mut u64) -> Option<Vec<f64>> {
    // A third of the cube, but these multiplications run several at a time.
    *work += (states as u64).pow(3) / 12;
    for last in (1..states).rev() {
        let (kept, rest) = rates.split_at_mut(last * states);
        let onward = &rest[..last];
        let stay = 1.0 / onward.iter().sum::<f64>();
        for row in kept.chunks_exact_mut(states).filter(|row| row[last] != 0.0) {
            row[last] *= stay;
            let through = row[last];
            row.iter_mut().zip(onward).for_each(|(rate, next)| *rate += through * next);
        }
    }
    let mut weights = vec![0.0; states];
    weights[0] = 1.0;
    for (from, row) in rates.chunks_exact(states).enumerate() {
        let weight = weights[from];
        let later = weights.iter_mut().zip(row).skip(from + 1);
        later.for_each(|(to, through)| *to += weight * through);
    }
    normalised(weights)
}

/// `None` if the weights have left the range of floats.
pub(super) fn normalised(mut weights: Vec<f64>) -> Option<Vec<f64>> {
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    total.is_normal().then_some(weights)
}

/// Gauss–Seidel from two unrelated starts. A small step proves nothing when the chain has a slow
/// mode, but two runs that are stuck on one disagree.
fn iterate(moves: &Moves, names: &[u32], slow: Slow, work: &mut u64) -> Option<Vec<f64>> {
    let states = moves.states() as u32;
    let arrivals = moves.reversed();
    let leaving = |state| moves.from(state).iter().map(|&(_, rate)| rate).sum::<f64>();
    let stays: Vec<f64> = (0..states).map(|state| 1.0 / leaving(state)).collect();
    let uneven = |state: u32| f64::from(1 << (state.wrapping_mul(0x9e37_79b9) >> 28));
    let mut runs: Vec<[f64; 2]> = (0..states).map(|state| [1.0, uneven(state)]).collect();
    let groupings = slow.map(|part| Grouping::new(names, part));

    for round in 0..MOST_SWEEPS / SWEEPS_PER_ROUND {
        let mut settled = true;
        for sweep in 1..=SWEEPS_PER_ROUND {
            for (state, stay) in stays.iter().enumerate() {
                let mut inflow = [0.0; 2];
                for &(from, rate) in arrivals.from(state as u32) {
                    inflow = [0, 1].map(|run| inflow[run] + runs[from as usize][run] * rate);
                }
                let new = inflow.map(|inflow| inflow * stay);
                settled &= sweep < SWEEPS_PER_ROUND || agree(new[0], runs[state][0]);
                runs[state] = new;
            }
        }
        *work += (SWEEPS_PER_ROUND * moves.count()) as u64;
        let totals = [0, 1].map(|run| runs.iter().map(|both| both[run]).sum::<f64>());
        runs.iter_mut().for_each(|both| *both = [0, 1].map(|run| both[run] / totals[run]));
        if settled && runs.iter().all(|&[a, b]| agree(a, b)) {
            return normalised(runs.iter().map(|both| both[0]).collect());
        }
        if round >= 3 {
            (0..2).for_each(|run| groupings[round % 2].rebalance(moves, &mut runs, run, work));
        }
    }
    None
}

fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= AGREEMENT * a + 1e-280
}

/// States pooled into a chain that is small enough to solve outright.
struct Grouping {
    group_of: Vec<usize>,
    groups: usize,
}

impl Grouping {
    fn new(names: &[u32], part: fn(u32) -> u32) -> Self {
        let mut keys = indexmap::IndexSet::new();
        let group_of = names.iter().map(|&name| keys.insert_full(part(name)).0).collect();
        Self { group_of, groups: keys.len() }
    }

    /// Moves weight between groups to where the pooled chain puts it, which sweeps do slowly.
    fn rebalance(&self, moves: &Moves, runs: &mut [[f64; 2]], run: usize, work: &mut u64) {
        let Self { group_of, groups } = self;
        let mut flows = vec![0.0; groups * groups];
        moves.each(|from, to, rate| {
            flows[group_of[from] * groups + group_of[to]] += runs[from][run] * rate;
        });
        *work += moves.count() as u64;
        // With flows in place of rates, the solution is the factor that each group needs.
        let factors = eliminate(flows, *groups, work);
        if let Some(factors) = factors.filter(|all| all.iter().all(|factor| factor.is_normal())) {
            runs.iter_mut().zip(group_of).for_each(|(both, &group)| both[run] *= factors[group]);
        }
    }
}
