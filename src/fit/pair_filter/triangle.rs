//! A value for each pair of some members, who come and go.

/// The lower triangle of a symmetric matrix with no diagonal, row after row.
pub(super) struct Triangle<T> {
    cells: Vec<T>,
    members: usize,
}

impl<T: Copy> Triangle<T> {
    pub fn new() -> Self {
        Self { cells: Vec::new(), members: 0 }
    }

    /// Adds a last member, who has this value with each of the others.
    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.members += 1;
        self.cells.resize(row_start(self.members), value);
    }

    /// Removes a member, and gives the last one their number, as `Vec::swap_remove` does.
    #[inline(always)]
    pub fn swap_remove(&mut self, member: usize) {
        self.members -= 1;
        let last_row = row_start(self.members);
        if member < self.members {
            for other in (0..self.members).filter(|&other| other != member) {
                *self.pair(member, other) = self.cells[last_row + other];
            }
        }
        self.cells.truncate(last_row);
    }

    /// The value of two different members.
    #[inline(always)]
    pub fn pair(&mut self, member: usize, other: usize) -> &mut T {
        &mut self.cells[row_start(member.max(other)) + member.min(other)]
    }

    /// A member's values with each of those before them.
    #[inline(always)]
    pub fn row(&mut self, member: usize) -> &mut [T] {
        &mut self.cells[row_start(member)..][..member]
    }
}

#[inline(always)]
fn row_start(member: usize) -> usize {
    member * member.saturating_sub(1) / 2
}
