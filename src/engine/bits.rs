//! A bit for each person, so that a million fit the cache.

#[derive(Default)]
pub(super) struct Bits(Vec<u64>);

impl Bits {
    /// Any new bits are off.
    pub fn resize(&mut self, people: usize) {
        self.0.resize(people.div_ceil(64), 0);
    }

    #[inline(always)]
    pub fn get(&self, who: usize) -> bool {
        self.0[who / 64] >> (who % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn set(&mut self, who: usize, is_on: bool) {
        let word = &mut self.0[who / 64];
        *word = *word & !(1 << (who % 64)) | u64::from(is_on) << (who % 64);
    }
}
