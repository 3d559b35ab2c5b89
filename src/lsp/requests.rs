//! What the server can do, and its answer to each request.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{ErrorCode, Request};
use lsp_types::request::{self as requested, Request as _};
use lsp_types::*;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::abilities::Abilities;
use super::documents::{Documents, Family, OpenDocument, Radius};
use super::open_file::OpenFile;
use super::tokens::{TOKENS, tokens};
use super::transport::Client;
use super::{checker, convert, tables, uris};
use crate::ide::{Candidate, Excerpt, FileKind, FileOffset, Mentions, Snapshot};
use crate::syntax::{self, FileId, Source, Span};

/// How many of a name's definitions its hover quotes.
const MOST_QUOTED: usize = 8;
/// Its arguments are a document with its version, and the edit to make there.
const APPLY_FIX: &str = "gdlide.applyFix";

pub fn capabilities(abilities: Abilities) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        will_save_wait_until: Some(true),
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
        rename_provider: Some(if abilities.prepares_rename {
            OneOf::Right(rename)
        } else {
            OneOf::Left(true)
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some((abilities.takes_actions || abilities.applies_edits).into()),
        execute_command_provider: abilities.takes_fixes_as_commands().then(|| {
            ExecuteCommandOptions { commands: vec![APPLY_FIX.to_owned()], ..Default::default() }
        }),
        semantic_tokens_provider: Some(tokens.into()),
        ..Default::default()
    }
}

pub enum RequestError {
    Error(ErrorCode, String),
    /// It is to be asked again when a check has ended.
    NotYet,
}

type Answered<R> = Result<<R as requested::Request>::Result, RequestError>;

fn failed(cause: impl Into<String>) -> RequestError {
    RequestError::Error(ErrorCode::RequestFailed, cause.into())
}

pub struct Context<'a> {
    pub documents: &'a Documents,
    pub abilities: Abilities,
    pub client: &'a Client,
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
        FoldingRangeRequest => folds,
        WillSaveWaitUntil => before_save,
        CodeActionRequest => fixes,
        ExecuteCommand => apply_fix,
        SemanticTokensFullRequest => all_tokens,
        SemanticTokensRangeRequest => some_tokens
    )
}

fn call<R: requested::Request>(
    request: &Request,
    handler: impl FnOnce(R::Params) -> Answered<R>,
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
        let unknown = || {
            RequestError::Error(
                ErrorCode::InvalidParams,
                format!("{} is not open", uris::spelling(uri)),
            )
        };
        self.documents.open.get(uri).ok_or_else(unknown)
    }

    fn family_at(
        &self,
        at: &TextDocumentPositionParams,
        radius: Radius,
    ) -> Result<(Family, FileOffset), RequestError> {
        let file = &self.document(&at.text_document)?.file;
        let family = self.documents.family(file, radius);
        let at =
            FileOffset { file: family.asked, offset: convert::offset(&file.source, at.position) };
        Ok((family, at))
    }

    fn completion(&self, params: CompletionParams) -> Answered<requested::Completion> {
        let at = params.text_document_position;
        let OpenDocument { file, review, problems, .. } = self.document(&at.text_document)?;
        let Some(review) = review else {
            return problems.as_ref().map(|_| None).ok_or(RequestError::NotYet);
        };
        let excerpt = excerpt(&file.source, convert::offset(&file.source, at.position));
        let item = |(rank, candidate): (usize, &Candidate)| {
            Some(CompletionItem {
                label: candidate.text.clone(),
                detail: Some(candidate.note.to_owned()),
                sort_text: Some(format!("{rank:04}")),
                ..self.insertion(file, candidate, &excerpt)?
            })
        };
        let items =
            review.completions(file.kind(), &excerpt).iter().enumerate().filter_map(item).collect();
        // What is offered depends on the letters typed so far.
        Ok(Some(CompletionList { is_incomplete: true, items }.into()))
    }

    fn insertion(
        &self,
        file: &OpenFile,
        candidate: &Candidate,
        excerpt: &Excerpt,
    ) -> Option<CompletionItem> {
        let takes_snippets = self.abilities.takes_snippets;
        let (mut edit, stops) = candidate.insertion(excerpt);
        let old = &file.source.text()[edit.range.clone()];
        // Editors match and replace words, so the parentheses that are there already stay out of it.
        let keeps_open = old.starts_with('(') && edit.text.starts_with('(');
        let keeps_close = old.ends_with(')') && edit.text.ends_with(')');
        let filter = if old.starts_with('(') && !keeps_open { "(" } else { "" };
        edit.text.truncate(edit.text.len() - usize::from(keeps_close));
        let escaped = |text: &str| match takes_snippets {
            true => text.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}"),
            false => text.to_owned(),
        };
        let (mut text, mut done) = (String::new(), usize::from(keeps_open));
        for (number, stop) in (1..).zip(stops).filter(|(_, it)| takes_snippets && !it.is_empty()) {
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
        Some(CompletionItem {
            filter_text: Some(format!("{filter}{}", candidate.name)),
            insert_text_format: takes_snippets.then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(file.edit(range, &text).ok()?.into()),
            ..Default::default()
        })
    }

    fn hover(&self, params: HoverParams) -> Answered<requested::HoverRequest> {
        let (family, at) = self.family_at(&params.text_document_position_params, Radius::Folder)?;
        let quoted = || {
            let Mentions { asked, targets, .. } = family.snapshot.definitions(at)?;
            let mut lines: Vec<_> = targets.into_iter().map(|target| target.label).collect();
            lines.dedup();
            let more = lines.len().saturating_sub(MOST_QUOTED);
            lines.truncate(MOST_QUOTED);
            lines.extend((more > 0).then(|| format!("and {more} more")));
            (at.touches(asked) && !lines.is_empty()).then(|| lines.join("\n"))
        };
        let text = excerpt(&family.file(at.file).source, at.offset).hover();
        let text =
            text.or_else(|| tables::of(family.file(at.file)).hover(at.offset)).or_else(quoted);
        let block = |text: String| match self.abilities.shows_markdown {
            true => MarkupContent { kind: MarkupKind::Markdown, value: fenced(&text) },
            false => MarkupContent { kind: MarkupKind::PlainText, value: text },
        };
        Ok(text.map(|text| Hover { contents: HoverContents::Markup(block(text)), range: None }))
    }

    fn definition(&self, params: GotoDefinitionParams) -> Answered<requested::GotoDefinition> {
        let (family, at) = self.family_at(&params.text_document_position_params, Radius::Folder)?;
        Ok(family.snapshot.definitions(at).map(|found| locations(&family, found).into()))
    }

    fn references(&self, params: ReferenceParams) -> Answered<requested::References> {
        let (family, at) = self.family_at(&params.text_document_position, Radius::Workspace)?;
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
    ) -> Answered<requested::PrepareRenameRequest> {
        let (family, at) = self.family_at(&params, Radius::Folder)?;
        let name =
            family.snapshot.references(at).and_then(|it| family.file(at.file).location(it.asked));
        Ok(name.map(|name| PrepareRenameResponse::Range(name.range)))
    }

    fn rename(&self, params: RenameParams) -> Answered<requested::Rename> {
        let (family, at) = self.family_at(&params.text_document_position, Radius::Workspace)?;
        let edits = family.snapshot.rename(at, &params.new_name).map_err(failed)?;
        let edit = workspace_edit(&edits, |id| family.file(id));
        edit.map(Some).map_err(|cause| failed(format!("not renamed: {cause}")))
    }

    fn symbols(&self, params: DocumentSymbolParams) -> Answered<requested::DocumentSymbolRequest> {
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

    fn format(&self, params: DocumentFormattingParams) -> Answered<requested::Formatting> {
        let file = &self.document(&params.text_document)?.file;
        let edit = alone(file).format(FileId::GAME, None);
        let edit = edit.map_err(|line| failed(format!("not formatted: mend line {line} first")))?;
        let edit = (!edit.is_empty()).then(|| file.edit(edit.range, &edit.text)).transpose();
        Ok(Some(Vec::from_iter(edit.map_err(|cause| failed(format!("not formatted: {cause}")))?)))
    }

    fn folds(&self, params: FoldingRangeParams) -> Answered<requested::FoldingRangeRequest> {
        Ok(Some(tables::folds(&self.document(&params.text_document)?.file)))
    }

    fn before_save(
        &self,
        params: WillSaveTextDocumentParams,
    ) -> Answered<requested::WillSaveWaitUntil> {
        Ok(tables::refresh(&self.document(&params.text_document)?.file))
    }

    fn fixes(&self, params: CodeActionParams) -> Answered<requested::CodeActionRequest> {
        let OpenDocument { file, problems, review, version, .. } =
            self.document(&params.text_document)?;
        if params.context.only.is_some_and(|kinds| !kinds.contains(&CodeActionKind::QUICKFIX)) {
            return Ok(None);
        }
        // A fix is offered anywhere on the lines of its problem.
        let ends = [
            Position::new(params.range.start.line, 0),
            Position::new(params.range.end.line, u32::MAX),
        ];
        let [start, end] = ends.map(|at| convert::offset(&file.source, at));
        let action = |fix: &syntax::Fix, lines: Span, problem: Option<&syntax::Diagnostic>| {
            let is_here = fix.edits.iter().all(|(span, _)| span.file == lines.file);
            let edit = is_here.then(|| workspace_edit(&fix.edits, |_| file))?.ok()?;
            if !self.abilities.takes_actions {
                let arguments = vec![json!({"uri": file.uri, "version": version}), json!(edit)];
                let command =
                    Command::new(fix.title.clone(), APPLY_FIX.to_owned(), Some(arguments));
                return self.abilities.applies_edits.then(|| command.into());
            }
            Some(CodeActionOrCommand::CodeAction(CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: problem
                    .map(|it| vec![checker::diagnostic(it, file, None, self.abilities)]),
                edit: Some(edit),
                is_preferred: problem.and(self.abilities.marks_preferred_actions.then_some(true)),
                ..Default::default()
            }))
        };
        let mend = |problem: &syntax::Diagnostic| {
            let lines = Span::new(problem.span.file, start..end);
            action(
                problem.fix.as_ref().filter(|_| problem.span.touches(lines))?,
                lines,
                Some(problem),
            )
        };
        let fixes = problems.as_ref().ok_or(RequestError::NotYet)?.iter().filter_map(mend);
        let lines = Span::new(FileId::GAME, start..end);
        let offer = review
            .as_ref()
            .filter(|_| file.kind() == FileKind::Game)
            .and_then(|it| it.offer(lines));
        Ok(Some(fixes.chain(offer.and_then(|fix| action(fix, lines, None))).collect()))
    }

    fn apply_fix(&self, params: ExecuteCommandParams) -> Answered<requested::ExecuteCommand> {
        let (APPLY_FIX, [named, edit]) = (params.command.as_str(), &params.arguments[..]) else {
            let cause = format!("the only command is `{APPLY_FIX}`, with two arguments");
            return Err(RequestError::Error(ErrorCode::InvalidParams, cause));
        };
        let document = named["uri"].as_str().and_then(|uri| self.documents.open.get(uri));
        if document.is_none_or(|document| named["version"] != document.version) {
            return Err(failed("not fixed: the text has changed since"));
        }
        self.client.ask(requested::ApplyWorkspaceEdit::METHOD, json!({"edit": edit}));
        Ok(None)
    }

    fn all_tokens(
        &self,
        params: SemanticTokensParams,
    ) -> Answered<requested::SemanticTokensFullRequest> {
        let source = &self.document(&params.text_document)?.file.source;
        Ok(Some(tokens(source, 0..source.text().len()).into()))
    }

    fn some_tokens(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Answered<requested::SemanticTokensRangeRequest> {
        let source = &self.document(&params.text_document)?.file.source;
        let [start, end] =
            [params.range.start, params.range.end].map(|at| convert::offset(source, at));
        Ok(Some(tokens(source, start..end).into()))
    }
}

fn excerpt(source: &Source, cursor: usize) -> Excerpt<'_> {
    Excerpt::new(source.text().into(), 0, cursor, syntax::notation(source.text()))
}

/// A block of code in Markdown, whose fence is longer than any run of backticks inside.
fn fenced(text: &str) -> String {
    let longest = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}\n{text}\n{fence}")
}

/// For what needs no other file.
fn alone(file: &OpenFile) -> Snapshot {
    Snapshot::new(Source::clone(&file.source), None)
}

fn locations(family: &Family, found: Mentions) -> Vec<Location> {
    found.targets.iter().filter_map(|it| family.file(it.span.file).location(it.span)).collect()
}

/// All of the edits, or why the client cannot be trusted with one of them.
fn workspace_edit<'a>(
    edits: &[(Span, String)],
    file: impl Fn(FileId) -> &'a OpenFile,
) -> Result<WorkspaceEdit, String> {
    let mut edits: Vec<_> = edits.iter().collect();
    edits.sort_by_key(|(span, _)| *span);
    let by_file = edits.chunk_by(|one, other| one.0.file == other.0.file).map(|edits| {
        let file = file(edits[0].0.file);
        let uri = file
            .uri
            .clone()
            .ok_or("the name belongs to a bundled game, which cannot be changed")?;
        let edits = edits.iter().map(|(span, text)| file.edit(span.range(), text));
        Ok((uri, edits.collect::<Result<_, _>>()?))
    });
    Ok(WorkspaceEdit::new(by_file.collect::<Result<_, String>>()?))
}
