//! The table of source languages.
//!
//! Code outside a front end reads the property that it needs from [`Language::info`], and does
//! not compare languages. A new language is one row here and one arm in the compiler's `analyse`.

/// Declares [`Language`] from rows of the form `Variant = wire tag, properties`.
macro_rules! languages {
    ($($variant:ident = $tag:literal, $info:expr;)*) => {
        /// A source language. The discriminant is its tag in `.auphc` files, and never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Language {
            $($variant = $tag),*
        }

        impl Language {
            /// In the order in which help text and messages list them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub const fn info(self) -> LanguageInfo {
                match self {
                    $(Self::$variant => $info),*
                }
            }
        }
    };
}

languages! {
    Auphics = 1, LanguageInfo::new("auphics", &["auph"], DataModel::Trees).with_libraries();
    Asic = 2, LanguageInfo::new("asic", &["asic"], DataModel::Adic);
    Upl = 0, LanguageInfo::new("upl", &["upl", "zip"], DataModel::Tape).bundled().with_arrows();
    Brainfuck = 3, LanguageInfo::new("brainfuck", &["b", "bf"], DataModel::Tape).with_dialects();
}

#[derive(Clone, Copy)]
pub struct LanguageInfo {
    /// The value of `--lang`.
    pub name: &'static str,
    /// In lower case and without the dot. The first is the one that messages suggest.
    pub extensions: &'static [&'static str],
    pub data_model: DataModel,
    pub layout: SourceLayout,
    /// Whether a program can import files from the library search path.
    pub has_libraries: bool,
    /// Whether a program launches arrows, which a battle shows and a profile counts.
    pub has_arrows: bool,
    /// Whether a [`Dialect`](crate::dialect::Dialect) changes what a program means.
    pub has_dialects: bool,
}

/// What a program computes on. It selects the optimiser's pipeline and a profile's cost figures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DataModel {
    /// A tape of integer cells, and a pointer.
    Tape,
    /// 64-bit integers and persistent trees.
    Trees,
    /// 5-adic numbers and lists of them.
    Adic,
}

/// How a program's source is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SourceLayout {
    TextFile,
    /// A folder or zip archive that holds `Head`, `Quiver` and assets.
    Bundle,
}

impl LanguageInfo {
    /// A language whose programs are single text files.
    const fn new(
        name: &'static str,
        extensions: &'static [&'static str],
        data_model: DataModel,
    ) -> Self {
        let layout = SourceLayout::TextFile;
        Self {
            name,
            extensions,
            data_model,
            layout,
            has_libraries: false,
            has_arrows: false,
            has_dialects: false,
        }
    }

    const fn bundled(self) -> Self {
        Self { layout: SourceLayout::Bundle, ..self }
    }

    const fn with_libraries(self) -> Self {
        Self { has_libraries: true, ..self }
    }

    const fn with_arrows(self) -> Self {
        Self { has_arrows: true, ..self }
    }

    const fn with_dialects(self) -> Self {
        Self { has_dialects: true, ..self }
    }
}

impl SourceLayout {
    /// How many source files a program has, not counting libraries.
    pub fn file_count(self) -> usize {
        match self {
            Self::TextFile => 1,
            Self::Bundle => 2,
        }
    }
}

impl Language {
    pub fn tag(self) -> u8 {
        self as u8
    }

    pub fn from_tag(tag: u8) -> Option<Self> {
        Self::find(|language| language.tag() == tag)
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::find(|language| language.info().name == name)
    }

    /// `extension` must be in lower case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::find(|language| language.info().extensions.contains(&extension))
    }

    fn find(matches: impl Fn(Self) -> bool) -> Option<Self> {
        Self::ALL.iter().copied().find(|&language| matches(language))
    }
}

#[cfg(test)]
mod tests {
    use super::Language;

    #[test]
    fn released_tags_keep_their_meaning() {
        let released = [Language::Upl, Language::Auphics, Language::Asic, Language::Brainfuck];
        assert_eq!([0, 1, 2, 3].map(Language::from_tag), released.map(Some));
        assert_eq!(Language::from_tag(u8::MAX), None);
    }

    #[test]
    fn names_and_extensions_are_unique() {
        for &language in Language::ALL {
            let info = language.info();
            assert_eq!(Language::from_name(info.name), Some(language));
            assert!(!info.extensions.is_empty(), "{language:?} has no extension");
            for extension in info.extensions {
                assert_eq!(Language::from_extension(extension), Some(language));
            }
        }
    }
}
