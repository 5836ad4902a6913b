//! Scenes as text: reading, overriding and writing it, and pointing errors at their line.

use std::ops::Range;
use std::path::{Path, PathBuf};

use ron::error::{Position, SpannedError};
use ron::extensions::Extensions;

use super::{Mode, Regimes, Scene, VERSION};
use crate::error::{Error, Excerpt, InputError, Result};
use crate::input;

/// The text that a scene came from, with its overrides spliced in.
#[derive(Clone, Debug, Default)]
pub(super) struct Origin {
    label: String,
    text: String,
    /// Where the scene's relative paths start.
    folder: PathBuf,
    overridden: Vec<String>,
}

impl PartialEq for Origin {
    /// Where a scene came from is no part of what it says.
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

pub(super) fn options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
}

/// Variants whose fields all have defaults. RON wants `()` after them; users need not know.
const BARE_VARIANTS: [(&str, &str); 3] =
    [("regimes", "Adaptive"), ("collisions", "EsBgk"), ("collisions", "Shakhov")];

impl Scene {
    /// Reads a `.ron` file or, if there is no such file, the built-in scene of that name.
    pub fn load(file_or_name: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(file_or_name, [("", ""); 0])
    }

    /// As [`load`](Self::load), with fields overridden as by [`set`](Self::set). The scene only has
    /// to make sense once all of them are.
    pub fn load_with(
        file_or_name: impl AsRef<Path>,
        overrides: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self> {
        let mut origin = Origin::read(file_or_name.as_ref())?;
        for (path, value) in overrides {
            origin.set(path.as_ref(), value.as_ref())?;
        }
        origin.parse()
    }

    /// Reads RON text. Files that it names are relative to the working folder.
    pub fn parse(text: &str) -> Result<Self> {
        Origin {
            label: "scene".into(),
            text: text.trim_start_matches('\u{feff}').into(),
            ..Origin::default()
        }
        .parse()
    }

    /// Sets the field at a dotted path to a RON value, as `--set` does:
    /// `scene.set("gas.knudsen", "1e-2")`. On an error the scene is unchanged.
    pub fn set(&mut self, path: &str, value: &str) -> Result<&mut Self> {
        let mut origin = self.current_origin();
        origin.set(path, value)?;
        *self = origin.parse()?;
        Ok(self)
    }

    /// Makes the scene hybrid, fully kinetic or fully fluid, as `--mode` does.
    pub fn set_mode(&mut self, mode: Mode) -> &mut Self {
        if mode != self.mode() {
            let (regimes, text) = match mode {
                Mode::Hybrid => (Regimes::default(), "Adaptive()"),
                Mode::Kinetic => (Regimes::Kinetic, "Kinetic"),
                Mode::Fluid => (Regimes::Fluid, "Fluid"),
            };
            self.regimes = regimes;
            // Keeps the text in step, so that errors still show their line.
            if let Ok(spliced) = input::splice(&self.origin.text, "regimes", text) {
                self.origin.text = spliced;
            }
        }
        self
    }

    /// Whether the scene is hybrid, fully kinetic or fully fluid.
    pub fn mode(&self) -> Mode {
        match self.regimes {
            Regimes::Kinetic => Mode::Kinetic,
            Regimes::Fluid => Mode::Fluid,
            Regimes::Adaptive { .. } | Regimes::Random { .. } => Mode::Hybrid,
        }
    }

    /// The scene as RON, with its defaults written out.
    pub fn to_ron(&self) -> String {
        let layout = ron::ser::PrettyConfig::new().depth_limit(2);
        let text = options().to_string_pretty(self, layout);
        format!("Scene{}\n", text.unwrap_or_else(|error| format!("(/* {error} */)")))
    }

    /// Where a file that the scene names is.
    pub(crate) fn resolve(&self, file: &Path) -> PathBuf {
        self.origin.folder.join(file)
    }

    /// Adds the line at fault to an error about one of this scene's fields.
    pub(crate) fn explain(&self, error: Error) -> Error {
        let Error::Input(mut error) = error else { return error };
        let origin = self.current_origin();
        if let Some(mut span) =
            input::locate_nearest(&origin.text, &error.field).filter(|_| !error.field.is_empty())
        {
            let literal = &origin.text[span.clone()];
            if let Some(within) =
                error.within.clone().filter(|_| literal.starts_with('"') && !literal.contains('\\'))
            {
                span = span.start + 1 + within.start..span.start + 1 + within.end;
            }
            error.excerpt = Some(origin.excerpt(&error.field, span));
        }
        error.into()
    }

    /// The scene's own text, unless code has changed the scene since.
    fn current_origin(&self) -> Origin {
        if options()
            .from_str::<Scene>(&self.origin.text)
            .is_ok_and(|scene| scene.to_ron() == self.to_ron())
        {
            self.origin.clone()
        } else {
            Origin {
                label: "scene".into(),
                text: self.to_ron(),
                folder: self.origin.folder.clone(),
                overridden: Vec::new(),
            }
        }
    }
}

impl Origin {
    fn read(path: &Path) -> Result<Self> {
        let label = path.display().to_string();
        if !path.is_file()
            && let Some((_, text)) = Scene::built_ins().find(|(name, _)| *name == label)
        {
            return Ok(Self { label, text: text.into(), ..Self::default() });
        }
        if !path.exists() {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let hint = match input::nearest(&stem, Scene::built_ins().map(|(name, _)| name)) {
                Some(name) => format!("did you mean the built-in scene `{name}`?"),
                None => "`rarefy scenes` lists the built-in scenes".into(),
            };
            return Err(InputError::new(
                "",
                format!("there is no file or built-in scene `{label}`"),
            )
            .hint(hint)
            .into());
        }
        let text = input::read_text(path, input::MAX_SCENE_BYTES).map_err(Error::input)?;
        Ok(Self {
            label,
            text,
            folder: path.parent().unwrap_or(path).to_owned(),
            overridden: Vec::new(),
        })
    }

    fn set(&mut self, path: &str, value: &str) -> Result<()> {
        let mut spliced = input::splice(&self.text, path, value);
        // The field may belong to a variant that is there only by default.
        if let Some((head, _)) = path.split_once('.')
            && let Some((_, variant)) = BARE_VARIANTS.iter().find(|(field, _)| *field == head)
            && input::locate(&self.text, head).is_none()
        {
            spliced = input::splice(&self.text, head, variant)
                .and_then(|with| input::splice(&with, path, value));
        }
        match spliced {
            Ok(spliced) => {
                self.text = spliced;
                self.overridden.push(path.replace('[', ".").replace(']', ""));
                Ok(())
            }
            // Malformed text is a better thing to report than the override that it stopped.
            Err(_) if options().from_str::<ron::Value>(&self.text).is_err() => {
                self.clone().parse().map(drop)
            }
            Err(cause) => Err(Error::input(format!("cannot set `{path}` to `{value}`: {cause}"))),
        }
    }

    fn parse(mut self) -> Result<Scene> {
        for (field, variant) in BARE_VARIANTS {
            if let Some(span) =
                input::locate(&self.text, field).filter(|span| &self.text[span.clone()] == variant)
            {
                self.text.insert_str(span.end, "()");
            }
        }
        // Before all else, since a newer format may have fields that this release does not know.
        if let Some(span) = input::locate(&self.text, "version")
            && let Ok(version) = self.text[span.clone()].parse::<u64>()
            && !(1..=u64::from(VERSION)).contains(&version)
        {
            let mut error = InputError::new(
                "version",
                format!("this release reads scene format {VERSION}, not {version}"),
            )
            .hint("a scene in a newer format needs a newer rarefy");
            error.excerpt = Some(self.excerpt("version", span));
            return Err(error.into());
        }
        match options().from_str::<Scene>(&self.text) {
            Ok(scene) => Ok(Scene { origin: self, ..scene }),
            Err(error) => Err(self.describe(&error)),
        }
    }

    fn excerpt(&self, field: &str, span: Range<usize>) -> Excerpt {
        let within = |inner: &str, outer: &str| {
            inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let label = match self.overridden.iter().rfind(|path| within(field, path)) {
            Some(path) => format!("(with --set {path}) {}", self.label),
            None => self.label.clone(),
        };
        Excerpt::new(label, &self.text, span)
    }

    fn offset(&self, position: Position) -> usize {
        let line_start: usize =
            self.text.split_inclusive('\n').take(position.line - 1).map(str::len).sum();
        let column = self.text[line_start..].char_indices().nth(position.col - 1);
        column.map_or(self.text.len(), |(offset, _)| line_start + offset)
    }

    fn describe(&self, error: &SpannedError) -> Error {
        use ron::Error as Ron;
        let mut span = self.offset(error.span.start)..self.offset(error.span.end);
        span.start +=
            self.text.get(span.clone()).map_or(0, |text| text.len() - text.trim_start().len());
        let mut field = input::path_at(&self.text, span.start).unwrap_or_default();
        let choices = |found: &str, expected: &[&str]| match input::nearest(
            found,
            expected.iter().copied(),
        ) {
            Some(name) => format!("did you mean `{name}`?"),
            None => format!("the choices are {}", expected.join(", ")),
        };
        let (message, hint) = match &error.code {
            Ron::NoSuchStructField { expected, found, .. } => (format!("unknown field `{found}`"), Some(choices(found, expected))),
            Ron::NoSuchEnumVariant { expected, found, .. } => (format!("unknown name `{found}`"), Some(choices(found, expected))),
            Ron::MissingStructField { field: missing, .. } => {
                field = input::path_at(&self.text, span.end).filter(|path| {
                    input::locate(&self.text, path).is_some_and(|value| value.end == span.end + 1)
                }).unwrap_or_default();
                span = input::locate(&self.text, &field).filter(|_| !field.is_empty()).unwrap_or(span.end..span.end + 1);
                (format!("the field `{missing}` is missing"), Some(format!("add `{missing}: ...`")))
            }
            Ron::ExpectedString => ("expected text".into(), Some("text and formulas go in straight double quotes".into())),
            Ron::ExpectedFloat => ("expected a number".into(), Some("write it as 0.5 or 1e-3, without a unit; where a formula is allowed, it goes in double quotes".into())),
            Ron::ExpectedComma | Ron::ExpectedStructLikeEnd => (
                "expected a comma or a closing bracket".into(),
                Some("check for a missing comma, a decimal comma, a fraction where a whole number belongs, or a formula without its double quotes".into()),
            ),
            Ron::ExpectedIdentifier | Ron::InvalidIdentifier(_) | Ron::SuggestRawIdentifier(_) => {
                ("expected a name".into(), Some("a choice starts with its name, as in `Fixed(0.01)`, and a field is `name: value`".into()))
            }
            Ron::ExpectedStructLike | Ron::ExpectedNamedStructLike(_) if self.text.trim().is_empty() => {
                ("the scene is empty".into(), Some("`rarefy scenes NAME` prints one to start from".into()))
            }
            Ron::ExpectedStructLike | Ron::ExpectedNamedStructLike(_) => {
                ("expected `(`".into(), Some("a pair is `(2, 0)`, and a choice lists its values, as in `Diffuse(temperature: 300)`".into()))
            }
            Ron::ExpectedArray => ("expected `[`".into(), Some("this is a list, even if it has one entry".into())),
            Ron::IntegerOutOfBounds | Ron::ExpectedInteger => ("expected a whole number that is not negative or enormous".into(), None),
            Ron::Eof => ("the scene ends too soon".into(), Some("check for an unclosed bracket or quote".into())),
            other => (other.to_string(), None),
        };
        let mut described = InputError::new(field, message);
        described.excerpt = Some(self.excerpt(&described.field, span));
        described.hint = hint;
        described.into()
    }
}
