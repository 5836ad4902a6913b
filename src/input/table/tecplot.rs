//! Reads Tecplot's ASCII format: a list of variables, and zones of their values at the nodes.

use super::columns::{Contents, Gatherer};
use super::heading::Heading;
use super::number::{Mark, Number};

#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    is_quoted: bool,
    line: usize,
}

impl Word<'_> {
    fn is(&self, keyword: &str) -> bool {
        !self.is_quoted && self.text.eq_ignore_ascii_case(keyword)
    }

    fn is_number(&self) -> bool {
        !self.is_quoted && Number::parse(self.text).is_some()
    }
}

/// Whether a list of variables, rather than a row of numbers, comes first.
pub fn recognises(text: &str) -> bool {
    let starts_list = |line: &str| {
        line.split_once('=').is_some_and(|(key, _)| key.trim().eq_ignore_ascii_case("variables"))
    };
    let starts_data = |line: &str| words(line).next().is_some_and(|word| word.is_number());
    text.lines().take_while(|line| !starts_data(line)).any(starts_list)
}

pub fn read(text: &str) -> Result<Contents, String> {
    let words: Vec<Word> = words(text).skip_while(|word| !word.is("variables")).collect();
    let [start, _equals, rest @ ..] = &words[..] else {
        return Err("the list of VARIABLES is empty".into());
    };
    let is_name = |at: &usize| {
        let word = &rest[*at];
        let starts_record = ["zone", "datasetauxdata", "varauxdata"].iter().any(|it| word.is(it));
        !(starts_record || word.is_number() || rest.get(at + 1).is_some_and(|next| next.is("=")))
    };
    let (names, rest) = rest.split_at((0..rest.len()).take_while(is_name).count());
    if names.is_empty() {
        return Err(format!("the list of VARIABLES on line {} is empty", start.line));
    }
    let headings = Heading::all(&joined_with_units(names));
    let width = headings.len();
    let mut gatherer = Gatherer::new(headings, start.line);
    let mut has_rows = false;
    for zone in rest.split(|word| word.is("zone")) {
        has_rows |= Zone::new(zone).read_into(&mut gatherer, width)? > 0;
    }
    if !has_rows {
        return Err(format!("there are no numbers below the VARIABLES on line {}", start.line));
    }
    gatherer.finish(Mark::Point)
}

/// Spaces and commas separate words, and `=` is one.
fn words(text: &str) -> impl Iterator<Item = Word<'_>> {
    let is_gap = |c: char| c.is_whitespace() || c == ',';
    let lines = (1..).zip(text.lines()).filter(|(_, text)| !text.trim_start().starts_with('#'));
    lines.flat_map(move |(line, mut rest): (usize, &str)| {
        std::iter::from_fn(move || {
            rest = rest.trim_start_matches(is_gap);
            let first = rest.chars().next()?;
            let is_quoted = matches!(first, '"' | '\'');
            let text;
            (text, rest) = match first {
                _ if is_quoted => rest[1..].split_once(first).unwrap_or((&rest[1..], "")),
                '=' => rest.split_at(1),
                _ => rest.split_at(rest.find(|c| is_gap(c) || c == '=').unwrap_or(rest.len())),
            };
            Some(Word { text, is_quoted, line })
        })
    })
}

/// Without quotes, `x [mm]` is two words.
fn joined_with_units(names: &[Word]) -> Vec<String> {
    let is_unit = |word: &Word| !word.is_quoted && word.text.starts_with(['[', '(']);
    let groups = names.chunk_by(|_, next| is_unit(next));
    groups.map(|group| group.iter().map(|word| word.text).collect()).collect()
}

struct Zone<'w, 'a> {
    /// Such as `I = 5 DATAPACKING = POINT`.
    settings: &'w [Word<'a>],
    numbers: &'w [Word<'a>],
}

impl<'w, 'a> Zone<'w, 'a> {
    fn new(words: &'w [Word<'a>]) -> Self {
        let starts_data = |at: &usize| {
            let before = at.checked_sub(1).map(|before| words[before]);
            words[*at].is_number() && before.is_none_or(|word| !word.is("="))
        };
        let (settings, numbers) =
            words.split_at((0..words.len()).find(starts_data).unwrap_or(words.len()));
        Self { settings, numbers }
    }

    fn setting(&self, keys: &[&str]) -> Option<Word<'a>> {
        let mut triples = self.settings.array_windows();
        let found = triples.find(|[key, sign, _]| sign.is("=") && keys.iter().any(|it| key.is(it)));
        found.map(|[_, _, value]| *value)
    }

    fn count(&self, keys: &[&str]) -> Option<usize> {
        self.setting(keys)?.text.parse().ok()
    }

    /// Returns how many nodes it has.
    fn read_into(&self, gatherer: &mut Gatherer<'a>, width: usize) -> Result<usize, String> {
        let Some(first) = self.numbers.first().map(|word| word.line) else { return Ok(0) };
        let is_centred = |word: &Word| word.text.to_lowercase().contains("cellcentered");
        if self.settings.iter().any(is_centred)
            || self.setting(&["varsharelist", "passivevarlist", "d"]).is_some()
        {
            return Err(format!(
                "the zone above line {first} has cell-centred, shared or passive variables; \
                 export every variable at the nodes"
            ));
        }
        let packing = self.setting(&["datapacking", "f"]);
        let is_block = packing.is_some_and(|word| word.is("block") || word.is("feblock"));
        // The nodes of a mesh are followed by its elements.
        let in_mesh = self.count(&["nodes", "n"]);
        let in_grid = ["i", "j", "k"].iter().filter_map(|key| self.count(&[key]));
        let found = self.numbers.len();
        let nodes =
            in_mesh.or(in_grid.reduce(usize::saturating_mul)).unwrap_or(found.div_ceil(width));
        let wanted = nodes.saturating_mul(width);
        if found < wanted || (found > wanted && in_mesh.is_none()) {
            return Err(format!(
                "the zone from line {first} has {found} values, but {nodes} nodes of {width} \
                 variables need {wanted}"
            ));
        }
        let mut lines = self.numbers[..wanted].chunk_by(|a, b| a.line == b.line);
        if let Some(line) = lines.find(|line| packing.is_none() && line.len() != width) {
            return Err(format!(
                "line {} does not have one value for each of the {width} variables; mend it, or \
                 give the zone DATAPACKING=POINT or BLOCK",
                line[0].line
            ));
        }
        let mut cells = Vec::new();
        for node in 0..nodes {
            let word = |variable: usize| {
                self.numbers
                    [if is_block { variable * nodes + node } else { node * width + variable }]
            };
            cells.clear();
            cells.extend((0..width).map(|variable| word(variable).text));
            gatherer.push(word(0).line, &cells);
        }
        Ok(nodes)
    }
}
