//! Keeps a URL's API key out of our output, even when the node repeats it.

use reqwest::{Client, Url, header::AUTHORIZATION};

use crate::cases::text::{brief, one_line};

/// How much of a node's own words is repeated.
const QUOTED_CHARACTERS: usize = 200;

/// A shorter word, such as `v3` or `rpc`, is no key.
const SHORTEST: usize = 4;

/// Any run of this many of a key's characters is hidden, as a node may repeat only a part of it.
const RUN: usize = 8;

/// A few providers put the key in the host's name. No ordinary word there is this long.
const SHORTEST_IN_HOST: usize = 20;

pub(super) struct Secrets {
    /// The URL's scheme, host and port, which are fit to print.
    pub(super) origin: String,
    /// Every piece of the rest, in lowercase.
    pieces: Vec<String>,
}

impl Secrets {
    pub(super) fn of(url: &Url, http: &Client) -> Self {
        let parts = [url.username(), url.password().unwrap_or(""), url.path(), url.query().unwrap_or("")];
        let mut text = parts.join(" ");
        // A user and a password travel in base64.
        if let Ok(request) = http.post(url.clone()).build()
            && let Some(header) = request.headers().get(AUTHORIZATION)
        {
            text += header.to_str().unwrap_or("").trim_start_matches("Basic");
        }

        let whole_origin = url.origin().ascii_serialization();
        let mut origin = whole_origin.clone();
        for word in words(&whole_origin).filter(|word| word.len() >= SHORTEST_IN_HOST) {
            origin = origin.replace(word, "*");
            text = format!("{text} {word}");
        }

        let mut pieces = Vec::new();
        for (place, stretch) in text.split('%').enumerate() {
            // An escape such as %2F may come back decoded, so it only parts words.
            let stretch = if place == 0 { stretch } else { stretch.get(2..).unwrap_or("") };
            for word in words(stretch).filter(|word| word.len() >= SHORTEST) {
                let run = RUN.min(word.len());
                pieces.extend((0..=word.len() - run).map(|start| word[start..start + run].to_ascii_lowercase()));
            }
        }
        Self { origin, pieces }
    }

    /// The node's own words, made fit to print.
    pub(super) fn quote(&self, text: &str) -> String {
        one_line(&brief(&self.hide(text.trim()), QUOTED_CHARACTERS))
    }

    /// `text`, with `*` for each character of a secret.
    pub(super) fn hide(&self, text: &str) -> String {
        let lowercase = text.to_ascii_lowercase();
        let mut hidden = text.to_owned();
        for piece in &self.pieces {
            for (start, _) in lowercase.match_indices(piece) {
                hidden.replace_range(start..start + piece.len(), &"*".repeat(piece.len()));
            }
        }
        hidden
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric())
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use crate::node::http::Http;

    #[test]
    fn a_key_is_hidden_wherever_it_stands_and_however_it_comes_back() {
        let url = "http://user:hunter2@hostkey0123456789abcdef.localhost/v3/PathKey0123456789?token=ab%2Fquery9";
        let secrets = Http::new(url, Duration::ZERO).unwrap().secrets();

        assert_eq!(secrets.origin, "http://*.localhost");
        assert_eq!(secrets.hide("no hostkey0"), "no ********");
        assert_eq!(secrets.hide("é /v3/pathkey0123456789!"), "é /v3/*****************!");
        assert_eq!(secrets.hide("PathKey012… ab/query9 hunter2"), "**********… ab/****** *******");
        assert_eq!(secrets.hide("Basic dXNlcjpodW50ZXIy"), "Basic ****************");
    }
}
