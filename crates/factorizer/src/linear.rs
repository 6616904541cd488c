//! The linear algorithm of section 4.
//!
//! f(x, y) is the number of links that enter the target span of source words x..=y from outside,
//! so a phrase pair has f = 0. The list X of possible starts is pruned until f(·, y) never rises
//! along it, which leaves every zero at its end.
//!
//! f is stored as differences between neighbours in X. Raising a step of u or l then changes one
//! number, and no start needs to know its own u or l. Both are measured in links, as Fc(u) and
//! -Fc(l - 1), so that one piece of code serves the two.

use rulemill_bitext::{Alignment, LinkIndex, Side};

use crate::builder::{AlignedWord, Builder, aligned_words};

const NONE: u32 = u32::MAX;

/// In a huge pair each lookup of u and l misses the cache. This many wait together.
const WORDS_AHEAD: usize = 256;

/// A member of X.
#[derive(Clone, Copy, Debug)]
struct Start {
    position: u32,
    previous: u32,
    next: u32,
    /// f(previous) - f(this). Below zero, this start violates monotonicity.
    drop: i64,
    /// The step of u, and that of l, of which this is the first start.
    leads: [u32; 2],
}

/// A maximal run of positions over which u(·, y) or l(·, y) is constant.
#[derive(Clone, Copy, Debug)]
struct BoundStep {
    value: i64,
    /// The first start in the run, if any is left.
    leader: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Candidates {
    starts: Vec<Start>,
    steps: [Vec<BoundStep>; 2],
    last: u32,
    /// f(last, y).
    last_f: i64,
    /// The next words, each with its u and l.
    ahead: Vec<(AlignedWord, [i64; 2])>,
}

impl Candidates {
    pub fn factorize(&mut self, alignment: &Alignment, index: &LinkIndex, builder: &mut Builder) {
        self.starts.clear();
        self.steps.iter_mut().for_each(Vec::clear);
        self.last = NONE;
        let mut words = aligned_words(alignment).map(|word| {
            let before = |position| i64::from(index.before(Side::Target, position));
            (word, [before(word.target.end), -before(word.target.start)])
        });
        let mut ahead = std::mem::take(&mut self.ahead);
        loop {
            ahead.extend(words.by_ref().take(WORDS_AHEAD));
            if ahead.is_empty() {
                break;
            }
            for (word, values) in ahead.drain(..) {
                builder.shift(word.position, word.target);
                self.advance(word, values);
                self.reduce(builder);
            }
        }
        self.ahead = ahead;
    }

    /// Step 4. Only the leftmost start of a phrase stays, which makes chains branch left.
    #[inline]
    fn reduce(&mut self, builder: &mut Builder) {
        while self.last_f == 0 {
            let start = self.starts[self.last as usize];
            builder.reduce(start.position);
            if start.drop != 0 {
                break;
            }
            self.remove(self.last);
        }
    }

    /// Steps 1 to 3 for the next word.
    #[inline]
    fn advance(&mut self, word: AlignedWord, values: [i64; 2]) {
        for (bound, value) in values.into_iter().enumerate() {
            self.merge_steps(bound, value);
        }
        self.last_f -= i64::from(word.links);
        for (bound, value) in values.into_iter().enumerate() {
            self.raise_last_step(bound, value);
        }
        // Steps 3b and 3c: f can only have come to rise where a raised step begins.
        for bound in 0..2 {
            while let Some(&BoundStep { leader, .. }) = self.steps[bound].last()
                && leader != NONE
                && self.starts[leader as usize].drop < 0
            {
                self.remove(leader);
            }
        }
        // Step 3e.
        let f = values[0] + values[1] - i64::from(word.links);
        if self.last == NONE || self.last_f >= f {
            self.append(word.position, f);
        }
    }

    /// Step 3d: of the steps that `value` reaches, only the leftmost keeps its starts (Lemma 4.2).
    #[inline]
    fn merge_steps(&mut self, bound: usize, value: i64) {
        while let [.., before, last] = self.steps[bound][..]
            && before.value <= value
        {
            while last.leader != NONE && self.last >= last.leader {
                self.remove(self.last);
            }
            self.steps[bound].pop();
        }
    }

    /// Step 2: afterwards the last step has `value` and holds the new word.
    #[inline]
    fn raise_last_step(&mut self, bound: usize, value: i64) {
        match self.steps[bound].last_mut() {
            Some(step) if step.value <= value => {
                if step.leader != NONE {
                    self.starts[step.leader as usize].drop -= value - step.value;
                    self.last_f += value - step.value;
                }
                step.value = value;
            }
            _ => self.steps[bound].push(BoundStep { value, leader: NONE }),
        }
    }

    #[inline]
    fn append(&mut self, position: u32, f: i64) {
        let id = self.starts.len() as u32;
        let leads = [0, 1].map(|bound| {
            let step = self.steps[bound].len() - 1;
            if self.steps[bound][step].leader != NONE {
                return NONE;
            }
            self.steps[bound][step].leader = id;
            step as u32
        });
        // The first start has nothing to violate, and is never removed.
        let mut drop = i64::MAX;
        if self.last != NONE {
            self.starts[self.last as usize].next = id;
            drop = self.last_f - f;
        }
        self.starts.push(Start { position, previous: self.last, next: NONE, drop, leads });
        (self.last, self.last_f) = (id, f);
    }

    #[inline]
    fn remove(&mut self, id: u32) {
        let Start { previous, next, drop, leads, .. } = self.starts[id as usize];
        self.starts[previous as usize].next = next;
        if next == NONE {
            self.last = previous;
            self.last_f += drop;
        } else {
            self.starts[next as usize].previous = previous;
            self.starts[next as usize].drop += drop;
        }
        for (bound, step) in leads.into_iter().enumerate().filter(|&(_, step)| step != NONE) {
            let inherits = next != NONE && self.starts[next as usize].leads[bound] == NONE;
            if inherits {
                self.starts[next as usize].leads[bound] = step;
            }
            self.steps[bound][step as usize].leader = if inherits { next } else { NONE };
        }
    }
}
