//! Numbers in classes that are joined two at a time.

/// For each number, a lower one of its class, or itself. Those past the end are alone.
#[derive(Default)]
pub(super) struct Classes(Vec<usize>);

impl Classes {
    pub fn first(&self, mut member: usize) -> usize {
        while let Some(&lower) = self.0.get(member).filter(|&&lower| lower != member) {
            member = lower;
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        self.0.extend(self.0.len()..=a.max(b));
        let firsts = [self.first(a), self.first(b)];
        for member in [a, b, firsts[0], firsts[1]] {
            self.0[member] = firsts[0].min(firsts[1]);
        }
    }
}
