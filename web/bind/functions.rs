//! The functions that a module defines.

use std::collections::HashMap;

use wasmparser::{FunctionBody, KnownCustom, Name, Parser, Payload, Result, TypeRef};

pub(crate) struct Functions<'a> {
    /// Imported functions take the first indices.
    pub(crate) imported: u32,
    pub(crate) defined: Vec<Function<'a>>,
}

pub(crate) struct Function<'a> {
    pub(crate) index: u32,
    /// Without its hash, so that all the instances of a generic function have the same.
    pub(crate) path: &'a str,
    pub(crate) type_index: u32,
    pub(crate) body: FunctionBody<'a>,
}

impl<'a> Functions<'a> {
    pub(crate) fn of(module: &'a [u8]) -> Result<Self> {
        let (mut imported, mut types, mut bodies) = (0, Vec::new(), Vec::new());
        let mut names = HashMap::new();
        for payload in Parser::new(0).parse_all(module) {
            match payload? {
                Payload::ImportSection(section) => {
                    for import in section.into_imports() {
                        imported += u32::from(matches!(import?.ty, TypeRef::Func(_)));
                    }
                }
                Payload::FunctionSection(section) => {
                    types = section.into_iter().collect::<Result<_>>()?;
                }
                Payload::CodeSectionEntry(body) => bodies.push(body),
                Payload::CustomSection(section)
                    if let KnownCustom::Name(all) = section.as_known() =>
                {
                    for subsection in all {
                        if let Name::Function(map) = subsection? {
                            let pairs = map.into_iter().map(|it| it.map(|it| (it.index, it.name)));
                            names = pairs.collect::<Result<_>>()?;
                        }
                    }
                }
                _ => {}
            }
        }
        let function = |((index, type_index), body)| {
            let name = names.get(&index).copied().unwrap_or_default();
            let path = name.rsplit_once("::").map_or(name, |(path, _hash)| path);
            Function { index, path, type_index, body }
        };
        Ok(Self { imported, defined: (imported..).zip(types).zip(bodies).map(function).collect() })
    }
}
