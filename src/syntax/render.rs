//! Shows diagnostics with excerpts of their source.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Severity, Source, Span, printable};

/// How far an excerpt reaches from its place, in bytes. Related places within reach share it.
const REACH: usize = 2000;

/// Diagnostics with file, line, column and excerpt; `sources` is indexed by [`super::FileId`].
pub fn render(diagnostics: &[Diagnostic], sources: &[Source], colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    diagnostics.iter().map(|one| renderer.render(&[group(one, sources)]) + "\n\n").collect()
}

/// A diagnostic on one line, as compilers print it.
pub fn render_line(diagnostic: &Diagnostic, sources: &[Source]) -> String {
    let Diagnostic { severity, code, message, span, .. } = diagnostic;
    let place = sources.get(usize::from(span.file.0)).map_or(String::new(), |source| {
        let (line, column) = source.line_column(span.start);
        format!("{}:{line}:{column}: ", source.name)
    });
    printable(&format!("{place}{}[{code}]: {message}\n", severity.as_str())).into_owned()
}

fn group<'a>(diagnostic: &'a Diagnostic, sources: &'a [Source]) -> Group<'a> {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let title = level.primary_title(printable(&diagnostic.message)).id(diagnostic.code);
    let mut group = Group::with_title(title);

    let related = diagnostic.related.iter().map(|(span, label)| (*span, Some(label.as_str())));
    let mut places: Vec<_> = std::iter::once((diagnostic.span, None)).chain(related).collect();
    while let Some(&(first, _)) = places.first() {
        let is_near = |(span, _): &(Span, _)| {
            span.file == first.file && span.start.abs_diff(first.start) as usize <= REACH
        };
        let near: Vec<_>;
        (near, places) = places.into_iter().partition(is_near);
        if let Some(source) = sources.get(usize::from(first.file.0)) {
            group = add_excerpt(group, source, &near);
        }
    }
    match &diagnostic.fix {
        Some(fix) => group.element(Level::HELP.with_name("fix").message(printable(&fix.title))),
        None => group,
    }
}

fn add_excerpt<'a>(
    group: Group<'a>,
    source: &'a Source,
    places: &[(Span, Option<&'a str>)],
) -> Group<'a> {
    let text = source.text();
    if text.is_empty() {
        return group.element(Origin::path(printable(&source.name)));
    }
    let ranges: Vec<_> = places.iter().map(|(span, _)| first_line(text, *span)).collect();
    let start = ranges.iter().map(|range| range.start).min().unwrap_or(0);
    let end = ranges.iter().map(|range| range.end).max().unwrap_or(0);
    let from = text.floor_char_boundary(start.saturating_sub(REACH));
    let from = text[from..start].rfind('\n').map_or(from, |at| from + at + 1);
    let to = text.floor_char_boundary(end + REACH);
    let to = text[end..to].find('\n').map_or(to, |at| end + at);

    let shown = |offset: usize| printable(&text[from..offset]).len();
    let annotations = places.iter().zip(&ranges).map(|((_, label), range)| {
        let range = shown(range.start)..shown(range.end);
        match label {
            None => AnnotationKind::Primary.span(range),
            Some(label) => AnnotationKind::Context.span(range).label(printable(label)),
        }
    });
    let snippet: Snippet<Annotation> = Snippet::source(printable(&text[from..to]))
        .line_start(source.line(from as u32))
        .annotations(annotations);
    let path = printable(&source.name);
    if from == 0 || text[..from].ends_with('\n') {
        return group.element(snippet.path(path));
    }
    // The excerpt starts within a very long line, so it cannot tell the column.
    let (line, column) = source.line_column(ranges[0].start as u32);
    group.element(Origin::path(path).line(line).char_column(column)).element(snippet)
}

/// As much of a span as is on its first line and within reach.
fn first_line(text: &str, span: Span) -> Range<usize> {
    let start = text.floor_char_boundary(span.range().start);
    let end = text.floor_char_boundary(span.range().end.clamp(start, start + REACH));
    start..text[start..end].find('\n').map_or(end, |at| start + at)
}
