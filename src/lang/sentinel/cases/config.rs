//! Reads the HCL file of a test case, and sets an engine up as it says.

use std::path::Path;
use std::rc::Rc;

use hcl_edit::Span as Placed;
use hcl_edit::expr::{Expression, ObjectKey, ObjectValue, UnaryOperator};
use hcl_edit::structure::{Block, Structure};
use serde_json::Value as Json;
use sinter_runtime::{Root, Vm};

use super::unreadable;
use crate::builtin::json;
use crate::frontend::Provided;
use crate::host::Host;
use crate::lang::sentinel::builtins::json::DIALECT;
use crate::lang::sentinel::state::{Provider, State};
use crate::source::{Diagnostic, SourceFile, Span, did_you_mean, text};

type Result<T> = std::result::Result<T, Diagnostic>;

const BLOCKS: [&str; 6] = ["global", "import", "mock", "module", "param", "test"];

/// What a rule must come to. Without a value it is `main`, which must pass.
pub(super) struct Expectation {
    pub(super) name: String,
    pub(super) value: Option<Root>,
    pub(super) span: Option<Span>,
}

/// Gives the engine the imports, parameters and globals of the case at `path`.
pub(super) fn apply(vm: &mut Vm, path: &Path) -> Result<Vec<Expectation>> {
    let name = path.display().to_string();
    let text = std::fs::read(path).and_then(text::decode).map_err(|it| unreadable(path, &it))?;
    text.warning(&name).iter().for_each(|warning| Host::of(vm).report(warning));
    let file = Host::of(vm).sources.add(name, text.content)?;
    let body = hcl_edit::parser::parse_body(&file.text).map_err(|error| {
        let at = file.text.floor_char_boundary(error.location().offset());
        Diagnostic::error(format!("invalid HCL: {}", error.message())).at(file.span(at..at))
    })?;
    let mut reader = Reader { vm, file, path, expectations: Vec::new() };
    for structure in &body {
        match structure {
            Structure::Block(block) => reader.block(block)?,
            Structure::Attribute(it) => return Err(reader.unknown_block(&it.key, it.key.as_str())),
        }
    }
    if reader.expectations.is_empty() {
        reader.expectations.push(Expectation { name: "main".into(), value: None, span: None });
    }
    Ok(reader.expectations)
}

struct Reader<'r> {
    vm: &'r mut Vm,
    file: Rc<SourceFile>,
    path: &'r Path,
    expectations: Vec<Expectation>,
}

impl Reader<'_> {
    fn span(&self, item: &impl Placed) -> Option<Span> {
        Some(self.file.span(item.span()?))
    }

    fn error(&self, item: &impl Placed, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span(item))
    }

    fn unknown_block(&self, item: &impl Placed, name: &str) -> Diagnostic {
        let all = || format!("a test case is made of these blocks: {}", BLOCKS.join(", "));
        let help = did_you_mean(name, BLOCKS).unwrap_or_else(all);
        self.error(item, format!("did not expect `{name}` here")).help(help)
    }

    fn block(&mut self, block: &Block) -> Result<()> {
        let labels: Vec<_> = block.labels.iter().map(|label| label.as_str()).collect();
        let (name, provider) = match (block.ident.as_str(), &labels[..]) {
            ("test", []) => return self.rules(block),
            ("param", &[name]) => {
                let value = self.literal(self.attribute(block, "value")?)?;
                Host::of(self.vm).parameters.push((name.into(), value.to_string()));
                return Ok(());
            }
            ("global", &[name]) => {
                let value = self.value(self.attribute(block, "value")?)?;
                return Provided::set_value(self.vm, name, value.get())
                    .map_err(|error| (&error).into());
            }
            ("module", &[name]) | ("import", &["module", name]) => (name, self.source(block)?),
            ("mock", &[name]) => (name, self.mock(block)?),
            ("import", _) => {
                let error =
                    self.error(&block.ident, "plugins and static imports are not supported");
                return Err(
                    error.help("give the import with `mock` or `import \"module\" \"name\"`")
                );
            }
            (kind, _) if BLOCKS.contains(&kind) => {
                let label = if kind == "test" { "" } else { " \"name\"" };
                return Err(self.error(&block.ident, format!("expected `{kind}{label} {{ ... }}`")));
            }
            (kind, _) => return Err(self.unknown_block(&block.ident, kind)),
        };
        match State::of(self.vm).providers.insert(name.into(), provider) {
            Some(_) => {
                Err(self.error(&block.ident, format!("the import \"{name}\" is given twice")))
            }
            None => Ok(()),
        }
    }

    fn attribute<'b>(&self, block: &'b Block, key: &str) -> Result<&'b Expression> {
        let missing = || self.error(&block.ident, format!("this block needs `{key} = ...`"));
        block.body.get_attribute(key).map(|it| &it.value).ok_or_else(missing)
    }

    fn source(&self, block: &Block) -> Result<Provider> {
        let source = self.attribute(block, "source")?;
        match self.literal(source)? {
            Json::String(url) if url.contains("://") || url.contains("::") => Err(self
                .error(source, "a remote source is not supported")
                .help("give the path of a file")),
            Json::String(path) => Ok(Provider::Source(self.path.with_file_name(path))),
            _ => Err(self.error(source, "a source must be a string")),
        }
    }

    fn mock(&mut self, block: &Block) -> Result<Provider> {
        if let Some(module) = block.body.get_blocks("module").next() {
            return self.source(module);
        }
        let data = self.attribute(block, "data");
        let data = data.map_err(|error| error.help("or it needs `module { source = ... }`"))?;
        match data.is_object() {
            true => self.value(data).map(Provider::Data),
            false => Err(self.error(data, "the data of a mock must be an object")),
        }
    }

    fn rules(&mut self, block: &Block) -> Result<()> {
        if block.body.is_empty() {
            return Ok(());
        }
        let rules = self.attribute(block, "rules")?;
        let not_an_object = || self.error(rules, "the rules must be an object: `{ main = true }`");
        for (key, value) in rules.as_object().ok_or_else(not_an_object)? {
            let (name, span) = (self.key(key)?, self.span(value.expr()));
            let value = Some(self.value(value.expr())?);
            self.expectations.push(Expectation { name, value, span });
        }
        Ok(())
    }

    fn value(&mut self, expression: &Expression) -> Result<Root> {
        let text = self.literal(expression)?.to_string();
        let value =
            json::read(self.vm, &text, &DIALECT).map_err(|error| Diagnostic::from(&error))?;
        Ok(self.vm.heap.root(value))
    }

    fn key(&self, key: &ObjectKey) -> Result<String> {
        Ok(match key {
            ObjectKey::Ident(name) => name.as_str().to_owned(),
            ObjectKey::Expression(expression) => match self.literal(expression)? {
                Json::String(text) => text,
                other => other.to_string(),
            },
        })
    }

    /// The parser limits how deep this goes.
    fn literal(&self, expression: &Expression) -> Result<Json> {
        let computed = || {
            let error = self.error(expression, "a computed value is not supported in a test case");
            error.help("write a string, a number, a bool, null, or a list or object of these")
        };
        let number = |number: &hcl_edit::Number, sign: i8| match number.as_i64() {
            Some(int) if !number.is_f64() => Json::from(int.wrapping_mul(sign.into())),
            _ => Json::from(number.as_f64().map(|float| float * f64::from(sign))),
        };
        Ok(match expression {
            Expression::Null(_) => Json::Null,
            Expression::Bool(bool) => Json::from(*bool.value()),
            Expression::Number(it) => number(it.value(), 1),
            Expression::UnaryOp(it) if *it.operator.value() == UnaryOperator::Neg => {
                number(it.expr.as_number().ok_or_else(computed)?, -1)
            }
            Expression::String(text) => Json::from(text.as_str()),
            Expression::HeredocTemplate(heredoc) => {
                let pieces = heredoc.template.iter().map(|it| Some(it.as_literal()?.as_str()));
                Json::from(pieces.collect::<Option<String>>().ok_or_else(computed)?)
            }
            Expression::Parenthesis(it) => self.literal(it.inner())?,
            Expression::Array(items) => {
                items.iter().map(|it| self.literal(it)).collect::<Result<_>>()?
            }
            Expression::Object(entries) => {
                let entry = |(key, value): (_, &ObjectValue)| {
                    Ok((self.key(key)?, self.literal(value.expr())?))
                };
                Json::Object(entries.iter().map(entry).collect::<Result<_>>()?)
            }
            _ => return Err(computed()),
        })
    }
}
