//! Scans RON text into a tree of spans, without interpreting the values.

use std::ops::Range;

const MAX_DEPTH: usize = 128;

#[derive(Clone, Copy, PartialEq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

pub enum Shape<'a> {
    /// A number, string, character or Boolean.
    Scalar,
    /// A variant without parentheses, whose name ends at `end`.
    Variant { end: usize },
    /// A struct, tuple, list or map, whose contents start at `inside`.
    Group { bracket: Bracket, inside: usize, entries: Vec<Entry<'a>> },
}

pub struct Node<'a> {
    pub span: Range<usize>,
    pub shape: Shape<'a>,
}

impl<'a> Node<'a> {
    pub fn entries(&self) -> &[Entry<'a>] {
        match &self.shape {
            Shape::Group { entries, .. } => entries,
            _ => &[],
        }
    }
}

pub struct Entry<'a> {
    /// Where the key starts, or the value if there is no key.
    pub start: usize,
    pub key: Option<&'a str>,
    pub value: Node<'a>,
}

pub struct Outline<'a> {
    /// Values that were still open at a fault reach to the end of the text.
    pub root: Node<'a>,
    fault: Option<&'static str>,
}

impl<'a> Outline<'a> {
    /// The root, if the text is exactly one well-formed value.
    pub fn complete(self) -> Result<Node<'a>, &'static str> {
        self.fault.map_or(Ok(self.root), Err)
    }
}

pub fn scan(text: &str) -> Outline<'_> {
    let mut scanner = Scanner { text, at: 0, fault: None };
    scanner.skip_attributes();
    let root = scanner.value(0);
    scanner.skip_blanks();
    if !scanner.rest().is_empty() {
        scanner.fail("more follows the first value");
    }
    Outline { root, fault: scanner.fault }
}

pub fn is_identifier(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_') && word.chars().all(is_word_character)
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    fault: Option<&'static str>,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Keeps the first fault and jumps to the end, which closes every open value.
    fn fail(&mut self, fault: &'static str) {
        self.fault.get_or_insert(fault);
        self.at = self.text.len();
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn eat_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !accept(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn skip_character(&mut self) {
        self.at += self.rest().chars().next().map_or(0, char::len_utf8);
    }

    fn skip_past(&mut self, end: &str, fault: &'static str) {
        match self.rest().find(end) {
            Some(offset) => self.at += offset + end.len(),
            None => self.fail(fault),
        }
    }

    fn skip_blanks(&mut self) {
        loop {
            // RON counts the two direction marks as white space.
            self.eat_while(|c| c.is_whitespace() || matches!(c, '\u{200E}' | '\u{200F}'));
            if self.eat("//") {
                self.eat_while(|c| c != '\n');
            } else if self.eat("/*") {
                self.skip_block_comment();
            } else {
                return;
            }
        }
    }

    fn skip_block_comment(&mut self) {
        let mut open = 1_usize;
        while open > 0 {
            if self.eat("*/") {
                open -= 1;
            } else if self.eat("/*") {
                open += 1;
            } else if self.rest().is_empty() {
                return self.fail("a comment is never closed");
            } else {
                self.skip_character();
            }
        }
    }

    fn skip_attributes(&mut self) {
        self.skip_blanks();
        while self.eat("#") {
            while !self.eat("]") {
                if self.rest().is_empty() {
                    return self.fail("an attribute is never closed");
                } else if !self.eat_quoted() {
                    self.skip_character();
                }
                self.skip_blanks();
            }
            self.skip_blanks();
        }
    }

    /// Moves past a string or character of any kind, if one starts here.
    fn eat_quoted(&mut self) -> bool {
        const UNCLOSED: &str = "a quote is never closed";
        let start = self.at;
        self.eat("b");
        if self.eat("r") {
            let hashes = self.eat_while(|c| c == '#');
            if self.eat("\"") {
                self.skip_past(&format!("\"{hashes}"), UNCLOSED);
                return true;
            }
        } else if let Some(quote) = ["\"", "'"].into_iter().find(|quote| self.eat(quote)) {
            while !self.eat(quote) {
                if self.rest().is_empty() {
                    self.fail(UNCLOSED);
                    break;
                }
                self.eat("\\");
                self.skip_character();
            }
            return true;
        }
        self.at = start;
        false
    }

    fn value(&mut self, depth: usize) -> Node<'a> {
        self.skip_blanks();
        let start = self.at;
        if depth > MAX_DEPTH {
            self.fail("it nests too deeply");
        }
        let shape = self.shape(depth);
        Node { span: start..self.at, shape }
    }

    fn shape(&mut self, depth: usize) -> Shape<'a> {
        if self.eat_quoted() {
            return Shape::Scalar;
        }
        for (open, bracket, close) in
            [("(", Bracket::Round, ")"), ("[", Bracket::Square, "]"), ("{", Bracket::Curly, "}")]
        {
            if self.eat(open) {
                return self.group(bracket, close, depth);
            }
        }
        let is_raw = self.eat("r#");
        let word = self.eat_while(|c| is_word_character(c) || matches!(c, '.' | '+' | '-'));
        if word.is_empty() {
            self.fail("a value is missing");
        }
        if !(is_raw || is_identifier(word)) || matches!(word, "true" | "false" | "inf" | "NaN") {
            return Shape::Scalar;
        }
        let end = self.at;
        self.skip_blanks();
        if !self.eat("(") {
            self.at = if self.fault.is_none() { end } else { self.at };
            return Shape::Variant { end };
        }
        match self.group(Bracket::Round, ")", depth) {
            // A path is the same whether or not the optional `Some` is written.
            Shape::Group { mut entries, .. } if word == "Some" && entries.len() == 1 => {
                entries.remove(0).value.shape
            }
            group => group,
        }
    }

    fn group(&mut self, bracket: Bracket, close: &str, depth: usize) -> Shape<'a> {
        let (inside, mut entries) = (self.at, Vec::new());
        self.skip_blanks();
        while self.fault.is_none() && !self.eat(close) {
            if self.rest().is_empty() {
                self.fail("a bracket is never closed");
                break;
            }
            entries.push(self.entry(bracket, depth + 1));
            self.skip_blanks();
            if !(self.eat(",") || self.rest().starts_with(close) || self.rest().is_empty()) {
                self.fail("a comma or a closing bracket is missing");
            }
            self.skip_blanks();
        }
        Shape::Group { bracket, inside, entries }
    }

    fn entry(&mut self, bracket: Bracket, depth: usize) -> Entry<'a> {
        let first = self.value(depth);
        let start = first.span.start;
        self.skip_blanks();
        let may_be_key = match bracket {
            Bracket::Round => matches!(first.shape, Shape::Variant { .. }),
            Bracket::Square => false,
            Bracket::Curly => true,
        };
        if !(may_be_key && self.eat(":")) {
            return Entry { start, key: None, value: first };
        }
        let written = &self.text[first.span];
        let key = written.split_once('"').and_then(|(_, quoted)| quoted.rsplit_once('"'));
        let key = key.map_or(written.trim_start_matches("r#"), |(key, _)| key);
        Entry { start, key: Some(key), value: self.value(depth) }
    }
}
