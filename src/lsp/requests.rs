//! What the server can do, and its answer to each request.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{ErrorCode, Request};
use lsp_types::request::{self as requested, Request as _};
use lsp_types::*;
use rustc_hash::FxHashSet;
use serde_json::Value;

use super::documents::{Documents, Family, OpenDocument, OpenFile};
use super::{checker, convert};
use crate::ide::{Candidate, Excerpt, FileOffset, Mentions, Snapshot};
use crate::syntax::{self, FileId, Source, Span};

/// The start of a highlight's name, and the kind of token that it is sent as.
const TOKENS: [(&str, SemanticTokenType); 7] = [
    ("keyword", SemanticTokenType::KEYWORD),
    ("function", SemanticTokenType::FUNCTION),
    ("variable", SemanticTokenType::VARIABLE),
    ("constant", SemanticTokenType::ENUM_MEMBER),
    ("number", SemanticTokenType::NUMBER),
    ("operator", SemanticTokenType::OPERATOR),
    ("comment", SemanticTokenType::COMMENT),
];
/// How many of a name's definitions its hover quotes.
const MOST_QUOTED: usize = 8;

pub fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: SemanticTokensLegend {
            token_types: TOKENS.map(|it| it.1).into(),
            token_modifiers: Vec::new(),
        },
        full: Some(SemanticTokensFullOptions::Bool(true)),
        range: Some(true),
        ..Default::default()
    };
    let trigger_characters = Some(vec!["(".to_owned(), "?".to_owned()]);
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        completion_provider: Some(CompletionOptions { trigger_characters, ..Default::default() }),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(rename)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(true.into()),
        semantic_tokens_provider: Some(tokens.into()),
        ..Default::default()
    }
}

pub enum RequestError {
    Error(ErrorCode, String),
    /// It is to be asked again when a check has ended.
    NotYet,
}

type Reply<R> = Result<<R as requested::Request>::Result, RequestError>;

fn failed(cause: impl Into<String>) -> RequestError {
    RequestError::Error(ErrorCode::RequestFailed, cause.into())
}

pub struct Context<'a> {
    pub documents: &'a Documents,
    pub takes_snippets: bool,
}

pub fn answer(context: &Context, request: &Request) -> Result<Value, RequestError> {
    /// Tries each handler in turn, by the method of its request.
    macro_rules! route {
        ($($kind:ident => $handler:ident),*) => {
            match request.method.as_str() {
                $(requested::$kind::METHOD => call::<requested::$kind>(request, |it| context.$handler(it)),)*
                method => Err(RequestError::Error(ErrorCode::MethodNotFound, format!("gdlide does not answer `{method}`"))),
            }
        };
    }
    route!(
        Completion => completion,
        HoverRequest => hover,
        GotoDefinition => definition,
        References => references,
        PrepareRenameRequest => prepare_rename,
        Rename => rename,
        DocumentSymbolRequest => symbols,
        Formatting => format,
        CodeActionRequest => fixes,
        SemanticTokensFullRequest => all_tokens,
        SemanticTokensRangeRequest => some_tokens
    )
}

fn call<R: requested::Request>(
    request: &Request,
    handler: impl FnOnce(R::Params) -> Reply<R>,
) -> Result<Value, RequestError> {
    let invalid =
        |error: serde_json::Error| RequestError::Error(ErrorCode::InvalidParams, error.to_string());
    let params = serde_json::from_value(request.params.clone()).map_err(invalid)?;
    let bug = |_| {
        RequestError::Error(
            ErrorCode::InternalError,
            "gdlide has failed, which is a bug".to_owned(),
        )
    };
    let result = catch_unwind(AssertUnwindSafe(|| handler(params))).map_err(bug)??;
    Ok(serde_json::to_value(result).expect("the protocol's types are JSON"))
}

impl Context<'_> {
    fn document(&self, named: &TextDocumentIdentifier) -> Result<&OpenDocument, RequestError> {
        let uri = named.uri.as_str();
        let unknown =
            || RequestError::Error(ErrorCode::InvalidParams, format!("{uri} is not open"));
        self.documents.open.get(uri).ok_or_else(unknown)
    }

    fn family_at(
        &self,
        at: &TextDocumentPositionParams,
    ) -> Result<(Family, FileOffset), RequestError> {
        let file = &self.document(&at.text_document)?.file;
        let family = self.documents.family(file);
        let at =
            FileOffset { file: family.asked, offset: convert::offset(&file.source, at.position) };
        Ok((family, at))
    }

    fn completion(&self, params: CompletionParams) -> Reply<requested::Completion> {
        let at = params.text_document_position;
        let OpenDocument { file, review, problems, .. } = self.document(&at.text_document)?;
        let Some(review) = review else {
            return problems.as_ref().map(|_| None).ok_or(RequestError::NotYet);
        };
        let excerpt = excerpt(&file.source, convert::offset(&file.source, at.position));
        let item = |(rank, candidate): (usize, &Candidate)| CompletionItem {
            label: candidate.text.clone(),
            detail: Some(candidate.note.to_owned()),
            sort_text: Some(format!("{rank:04}")),
            ..self.insertion(file, candidate, &excerpt)
        };
        let items =
            review.completions(file.kind(), &excerpt).iter().enumerate().map(item).collect();
        // What is offered depends on the letters typed so far.
        Ok(Some(CompletionList { is_incomplete: true, items }.into()))
    }

    fn insertion(
        &self,
        file: &OpenFile,
        candidate: &Candidate,
        excerpt: &Excerpt,
    ) -> CompletionItem {
        let (mut edit, stops) = candidate.insertion(excerpt);
        let old = &file.source.text()[edit.range.clone()];
        // Editors match and replace words, so the parentheses that are there already stay out of it.
        let keeps_open = old.starts_with('(') && edit.text.starts_with('(');
        let keeps_close = old.ends_with(')') && edit.text.ends_with(')');
        let filter = if old.starts_with('(') && !keeps_open { "(" } else { "" };
        edit.text.truncate(edit.text.len() - usize::from(keeps_close));
        let escaped = |text: &str| match self.takes_snippets {
            true => text.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}"),
            false => text.to_owned(),
        };
        let (mut text, mut done) = (String::new(), usize::from(keeps_open));
        for (number, stop) in
            (1..).zip(stops).filter(|(_, it)| self.takes_snippets && !it.is_empty())
        {
            let (start, end) = (stop.start - edit.range.start, stop.end - edit.range.start);
            text += &format!(
                "{}${{{number}:{}}}",
                escaped(&edit.text[done..start]),
                escaped(&edit.text[start..end])
            );
            done = end;
        }
        text += &escaped(&edit.text[done..]);
        let range =
            edit.range.start + usize::from(keeps_open)..edit.range.end - usize::from(keeps_close);
        CompletionItem {
            filter_text: Some(format!("{filter}{}", candidate.name)),
            insert_text_format: self.takes_snippets.then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(file.edit(range, &text).into()),
            ..Default::default()
        }
    }

    fn hover(&self, params: HoverParams) -> Reply<requested::HoverRequest> {
        let (family, at) = self.family_at(&params.text_document_position_params)?;
        let quoted = || {
            let Mentions { asked, targets, .. } = family.snapshot.definitions(at)?;
            let mut lines: Vec<_> = targets.into_iter().map(|target| target.label).collect();
            lines.dedup();
            let more = lines.len().saturating_sub(MOST_QUOTED);
            lines.truncate(MOST_QUOTED);
            lines.extend((more > 0).then(|| format!("and {more} more")));
            (at.touches(asked) && !lines.is_empty()).then(|| lines.join("\n"))
        };
        let text = excerpt(&family.file(at.file).source, at.offset).hover().or_else(quoted);
        let block =
            |text| MarkupContent { kind: MarkupKind::Markdown, value: format!("```\n{text}\n```") };
        Ok(text.map(|text| Hover { contents: HoverContents::Markup(block(text)), range: None }))
    }

    fn definition(&self, params: GotoDefinitionParams) -> Reply<requested::GotoDefinition> {
        let (family, at) = self.family_at(&params.text_document_position_params)?;
        Ok(family.snapshot.definitions(at).map(|found| locations(&family, found).into()))
    }

    fn references(&self, params: ReferenceParams) -> Reply<requested::References> {
        let (family, at) = self.family_at(&params.text_document_position)?;
        let Some(mut found) = family.snapshot.references(at) else { return Ok(None) };
        if let Some(defining) =
            family.snapshot.definitions(at).filter(|_| !params.context.include_declaration)
        {
            let defining: FxHashSet<Span> = defining.targets.iter().map(|it| it.span).collect();
            found.targets.retain(|target| !defining.contains(&target.span));
        }
        Ok(Some(locations(&family, found)))
    }

    fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Reply<requested::PrepareRenameRequest> {
        let (family, at) = self.family_at(&params)?;
        let name =
            family.snapshot.references(at).and_then(|it| family.file(at.file).location(it.asked));
        Ok(name.map(|name| PrepareRenameResponse::Range(name.range)))
    }

    fn rename(&self, params: RenameParams) -> Reply<requested::Rename> {
        let (family, at) = self.family_at(&params.text_document_position)?;
        let edits = family.snapshot.rename(at, &params.new_name).map_err(failed)?;
        let edit = workspace_edit(&edits, |id| Some(family.file(id)));
        edit.map(Some)
            .ok_or_else(|| failed("the name belongs to a bundled game, which cannot be changed"))
    }

    fn symbols(&self, params: DocumentSymbolParams) -> Reply<requested::DocumentSymbolRequest> {
        let file = &self.document(&params.text_document)?.file;
        let outline = alone(file).outline(syntax::notation(file.source.text()));
        let symbols =
            outline.into_iter().filter(|it| !it.label.trim().is_empty()).filter_map(|target| {
                #[expect(deprecated, reason = "the field must be given")]
                Some(SymbolInformation {
                    name: target.label,
                    kind: SymbolKind::FUNCTION,
                    location: file.location(target.span)?,
                    tags: None,
                    deprecated: None,
                    container_name: None,
                })
            });
        Ok(Some(DocumentSymbolResponse::Flat(symbols.collect())))
    }

    fn format(&self, params: DocumentFormattingParams) -> Reply<requested::Formatting> {
        let file = &self.document(&params.text_document)?.file;
        let edit = alone(file).format(FileId::GAME, None);
        let edit = edit.map_err(|line| failed(format!("not formatted: mend line {line} first")))?;
        Ok(Some(Vec::from_iter((!edit.is_empty()).then(|| file.edit(edit.range, &edit.text)))))
    }

    fn fixes(&self, params: CodeActionParams) -> Reply<requested::CodeActionRequest> {
        let OpenDocument { file, problems, .. } = self.document(&params.text_document)?;
        if params.context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
            return Ok(None);
        }
        // A fix is offered anywhere on the lines of its problem.
        let ends = [
            Position::new(params.range.start.line, 0),
            Position::new(params.range.end.line, u32::MAX),
        ];
        let [start, end] = ends.map(|at| convert::offset(&file.source, at));
        let action = |problem: &syntax::Diagnostic| {
            let lines = Span::new(problem.span.file, start..end);
            let fix = problem.fix.as_ref().filter(|_| problem.span.touches(lines))?;
            Some(CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![checker::diagnostic(problem, file, None)]),
                edit: Some(workspace_edit(&fix.edits, |id| (id == lines.file).then_some(file))?),
                is_preferred: Some(true),
                ..Default::default()
            }))
        };
        Ok(Some(problems.as_ref().ok_or(RequestError::NotYet)?.iter().filter_map(action).collect()))
    }

    fn all_tokens(
        &self,
        params: SemanticTokensParams,
    ) -> Reply<requested::SemanticTokensFullRequest> {
        let source = &self.document(&params.text_document)?.file.source;
        Ok(Some(tokens(source, 0..source.text().len()).into()))
    }

    fn some_tokens(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Reply<requested::SemanticTokensRangeRequest> {
        let source = &self.document(&params.text_document)?.file.source;
        let [start, end] =
            [params.range.start, params.range.end].map(|at| convert::offset(source, at));
        Ok(Some(tokens(source, start..end).into()))
    }
}

fn excerpt(source: &Source, cursor: usize) -> Excerpt<'_> {
    Excerpt::new(source.text().into(), 0, cursor, syntax::notation(source.text()))
}

/// For what needs no other file.
fn alone(file: &OpenFile) -> Snapshot {
    Snapshot::new(Source::clone(&file.source), None)
}

fn locations(family: &Family, found: Mentions) -> Vec<Location> {
    found.targets.iter().filter_map(|it| family.file(it.span.file).location(it.span)).collect()
}

/// `None` if some edit is in a text that the client cannot change.
fn workspace_edit<'a>(
    edits: &[(Span, String)],
    file: impl Fn(FileId) -> Option<&'a OpenFile>,
) -> Option<WorkspaceEdit> {
    let mut edits: Vec<_> = edits.iter().collect();
    edits.sort_by_key(|(span, _)| *span);
    let by_file = edits.chunk_by(|one, other| one.0.file == other.0.file).map(|edits| {
        let file = file(edits[0].0.file)?;
        Some((
            file.uri.clone()?,
            edits.iter().map(|(span, text)| file.edit(span.range(), text)).collect(),
        ))
    });
    Some(WorkspaceEdit::new(by_file.collect::<Option<_>>()?))
}

/// Each token is placed relative to the one before, and stays within a line.
fn tokens(source: &Source, bytes: std::ops::Range<usize>) -> SemanticTokens {
    let text = source.text();
    let (mut data, mut previous) = (Vec::new(), 0);
    for (token, name) in syntax::highlight(text, syntax::notation(text), bytes) {
        let Some(kind) = TOKENS.iter().position(|(start, _)| name.starts_with(start)) else {
            continue;
        };
        let mut start = token.start;
        for line in text[token].split('\n') {
            if !line.is_empty() {
                let gap = &text[previous..start];
                data.push(SemanticToken {
                    delta_line: gap.matches('\n').count() as u32,
                    delta_start: convert::utf16_length(gap.rsplit('\n').next().unwrap_or(gap)),
                    length: convert::utf16_length(line),
                    token_type: kind as u32,
                    token_modifiers_bitset: 0,
                });
                previous = start;
            }
            start += line.len() + 1;
        }
    }
    SemanticTokens { result_id: None, data }
}
