//! Unrolls the `#for` blocks of the hand-written shaders.
//!
//! WGSL cannot ask for a loop to be unrolled, and an array with a computed index leaves the
//! registers. `#for i in 1..WIDTH-start` repeats the lines up to `#end` with `i` as a constant.
//! `#for start..end in groups` repeats them for each range of a named list.

use std::ops::Range;

/// The names that `#for` lines may use. The shaders are part of the program, so a name that is
/// missing is a bug, and panics.
#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    pub numbers: Vec<(&'a str, usize)>,
    pub lists: Vec<(&'a str, &'a [Range<usize>])>,
}

impl<'a> Scope<'a> {
    pub fn expand(&self, template: &'a str) -> String {
        let mut text = String::new();
        self.expand_lines(&template.lines().map(str::trim).collect::<Vec<_>>(), &mut text);
        text
    }

    fn expand_lines(&self, mut lines: &[&'a str], text: &mut String) {
        while let [line, rest @ ..] = lines {
            lines = rest;
            let Some(header) = line.strip_prefix("#for ") else {
                if !line.starts_with("//") {
                    *text += line;
                    *text += "\n";
                }
                continue;
            };
            let length = block_length(rest);
            for bindings in self.repetitions(header) {
                *text += "{\n";
                for (name, value) in &bindings {
                    *text += &format!("const {name} = {value}u;\n");
                }
                let mut inner = self.clone();
                inner.numbers.extend(bindings);
                inner.expand_lines(&rest[..length], text);
                *text += "}\n";
            }
            lines = &rest[length + 1..];
        }
    }

    fn repetitions(&self, header: &'a str) -> Vec<Vec<(&'a str, usize)>> {
        let (pattern, source) = header.split_once(" in ").expect("`#for` needs `in`");
        if let Some((start, end)) = pattern.split_once("..") {
            let ranges = look_up(&self.lists, source);
            return ranges.iter().map(|range| vec![(start, range.start), (end, range.end)]).collect();
        }
        let (low, high) = source.split_once("..").expect("`#for` needs a range");
        (self.value(low)..self.value(high)).map(|value| vec![(pattern, value)]).collect()
    }

    fn value(&self, bound: &str) -> usize {
        match bound.rsplit_once('-') {
            Some((left, right)) => self.value(left) - self.value(right),
            None => bound.parse().unwrap_or_else(|_| look_up(&self.numbers, bound)),
        }
    }
}

fn look_up<T: Copy>(table: &[(&str, T)], wanted: &str) -> T {
    table.iter().rfind(|(name, _)| *name == wanted).expect("`#for` uses a name that is in scope").1
}

/// The number of lines before the `#end` that closes the block.
fn block_length(lines: &[&str]) -> usize {
    let mut depth = 1;
    let closes = |line: &&str| {
        depth += i32::from(line.starts_with("#for ")) - i32::from(*line == "#end");
        depth == 0
    };
    lines.iter().position(closes).expect("`#for` needs `#end`")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_blocks_see_the_outer_constants() {
        let scope = Scope { numbers: vec![("N", 3)], lists: vec![("runs", &[1..2, 2..3])] };
        let text = scope.expand("#for a..b in runs\n  #for i in 1..N-a\n f(i);\n #end\n#end\ng();");
        assert_eq!(
            text.replace('\n', " "),
            "{ const a = 1u; const b = 2u; { const i = 1u; f(i); } } { const a = 2u; const b = 3u; } g(); "
        );
    }
}
