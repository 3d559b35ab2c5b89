//! Offers the edits that an earlier run left unsaved.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::Project;
use super::asking::nothing;
use crate::editor::Text;
use crate::files::{Discarded, Draft, DraftContents, OnDisk, Origin, disk};
use crate::tui::Pane;
use crate::tui::component::Request;
use crate::tui::dialog::Reply;

/// A draft of one of the open documents.
struct Offer {
    file: usize,
    draft: Draft,
    contents: DraftContents<'static>,
}

impl Offer {
    /// What the file held when the draft was written.
    fn base(&self) -> OnDisk {
        self.contents.base.as_deref().map_or(OnDisk::Nothing, |text| OnDisk::Text(text.into()))
    }
}

/// The draft of the earliest document from `first` on, and whether other files have drafts.
/// Drafts that hold nothing new are removed.
fn find_offer(folder: &Path, documents: &[(Origin, Text)], first: usize) -> (Option<Offer>, bool) {
    let (mut own, mut has_others) = (Vec::new(), false);
    for (draft, contents) in Draft::abandoned(folder) {
        match documents.iter().position(|(origin, _)| origin.has_address(&contents.file)) {
            Some(file) if documents[file].1 == *contents.text => draft.remove(),
            Some(file) => own.extend((file >= first).then_some(Offer { file, draft, contents })),
            None => has_others = true,
        }
    }
    (own.into_iter().min_by_key(|offer| offer.file), has_others)
}

impl Project {
    /// Asks about each document from `first` on that has a draft.
    pub(super) fn offer_drafts(&mut self, first: usize) {
        let Some(folder) = self.folders.drafts.clone() else { return };
        let documents: Vec<_> =
            self.documents.iter().map(|it| (it.origin.clone(), it.buffer.text())).collect();
        let find = move || find_offer(&folder, &documents, first);
        self.wait_for("Looking for unsaved edits", find, move |project, found| match found {
            (Some(offer), _) => project.ask_to_recover(Arc::new(offer)),
            (None, true) if first == 0 => {
                project.say("Unsaved edits to another file were kept. Ctrl-O lists them.")
            }
            _ => {}
        });
    }

    fn ask_to_recover(&mut self, offer: Arc<Offer>) {
        let document = &self.documents[offer.file];
        let since =
            if offer.base() == document.on_disk { "" } else { " It has changed on disk since." };
        let name = &document.name;
        let text = format!("{name} had unsaved edits when gdlide last ended. Recover them?{since}");
        let discarded = offer.clone();
        let recover = Request::project(move |project| project.recover(offer.clone()));
        let discard = Request::project(move |project| project.discard_draft(discarded.clone()));
        let answers = vec![
            Reply::harmless("Recover", recover),
            Reply::grave("Discard", discard),
            Reply::harmless("Later", nothing()),
        ];
        self.ask("Unsaved edits", text, answers);
    }

    fn recover(&mut self, offer: Arc<Offer>) {
        (self.active, self.is_fresh) = (offer.file, false);
        self.buffer_mut().set_text(&offer.contents.text);
        // A change since the draft is now found like any other under unsaved edits.
        self.documents[offer.file].on_disk = offer.base();
        self.look_again();
        self.request(Request::Focus(Pane::Editor));
        self.say("Recovered. Ctrl-S saves, Ctrl-Z shows the file as it is.");
        let write = self.drafts_now();
        self.clear_away(offer, move |draft| write().map(|()| draft.remove()));
    }

    fn discard_draft(&mut self, offer: Arc<Offer>) {
        self.documents[offer.file].buffer.let_undo_reach(&offer.contents.text);
        self.say("Discarded. Ctrl-Z in the editor brings the edits back.");
        self.clear_away(offer, Draft::discard);
    }

    /// Goes on to the next document afterwards. A draft that stays is only offered again.
    fn clear_away(
        &mut self,
        offer: Arc<Offer>,
        clear: impl FnOnce(&Draft) -> io::Result<()> + Send + 'static,
    ) {
        let next = offer.file + 1;
        let clear = move || clear(&offer.draft);
        self.wait_for("Removing the draft", clear, move |project, _| project.offer_drafts(next));
    }

    /// Opens the file of a discarded draft, which is then offered like any other.
    pub(super) fn bring_back(&mut self, draft: Discarded) {
        let open = Request::project(move |project| {
            let (draft, address) = (draft.clone(), draft.file.clone());
            project.wait_for(
                "Opening",
                move || draft.restore(),
                |project, restored| match restored {
                    Ok(()) => project.open_in_place_of_all(address),
                    Err(error) => project
                        .fail(format!("Cannot bring the edits back: {}.", disk::cause(&error))),
                },
            );
        });
        self.when_saved(0, open);
    }
}
