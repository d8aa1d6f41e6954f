//! A place in a JSON document, as `--rows` takes it.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// A member by its name, or an item by its number from 0.
    One(String),
    Each,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Path(pub(crate) Vec<Step>);

impl Path {
    /// Steps are separated by dots, and a backslash keeps the next character. `$.claims`, `/claims` and `[0].claims`
    /// are read too, as other tools write paths so.
    pub(crate) fn parse(text: &str) -> Self {
        let (text, separators) = match text.strip_prefix('/') {
            Some(pointer) => (pointer, "/"),
            None => (text.strip_prefix('$').unwrap_or(text), ".[]"),
        };
        let (mut steps, mut name, mut is_escaped) = (Vec::new(), String::new(), false);
        let mut characters = text.chars().chain(separators.chars().take(1));
        while let Some(character) = characters.next() {
            if character == '\\' {
                name.extend(characters.next());
                is_escaped = true;
            } else if !separators.contains(character) {
                name.push(character);
            } else if !name.is_empty() {
                let name = std::mem::take(&mut name);
                steps.push(if name == "*" && !is_escaped { Step::Each } else { Step::One(name) });
                is_escaped = false;
            }
        }
        Self(steps)
    }

    pub(crate) fn join(&self, step: Step) -> Self {
        Self([&self.0[..], &[step]].concat())
    }

    pub(crate) fn names(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.0.iter().filter_map(|step| if let Step::One(name) = step { Some(name.as_str()) } else { None })
    }

    /// Whether `inner` is this place or lies inside it. A star stands for any entry, and at the end only for itself.
    pub(crate) fn contains(&self, inner: &Self) -> bool {
        let is_entry = |step: &Step| !matches!(step, Step::One(name) if name.starts_with(char::is_alphabetic));
        let is_deep_enough = if self.0.last() == Some(&Step::Each) {
            self.0.len() == inner.0.len()
        } else {
            self.0.len() <= inner.0.len()
        };
        is_deep_enough
            && self.0.iter().zip(&inner.0).all(|(own, step)| own == step || *own == Step::Each && is_entry(step))
    }

    /// As a message shows it: on one line.
    pub(crate) fn shown(&self) -> String {
        self.to_string().replace('\n', "\\n")
    }

    /// How many steps two paths share from the top.
    pub(crate) fn shared_steps(&self, other: &Self) -> usize {
        self.0.iter().zip(&other.0).take_while(|(a, b)| a == b).count()
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str(".");
        }
        for (place, step) in self.0.iter().enumerate() {
            f.write_str(if place == 0 { "" } else { "." })?;
            let Step::One(name) = step else {
                f.write_str("*")?;
                continue;
            };
            for character in name.chars() {
                write!(f, "{}{character}", if ".[]*\\/$".contains(character) { "\\" } else { "" })?;
            }
        }
        Ok(())
    }
}
