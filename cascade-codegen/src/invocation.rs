//! The arguments of the macro, and the way back from a mistake to the guilty token.

use crate::error::ChainError;
use crate::graph::DecayGraph;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Ident, LitStr, Token, Visibility};

/// `runtime; chain` or `runtime; pub struct Name = chain`.
pub(crate) struct Invocation {
    /// The path of the runtime, whatever the user's crate calls it.
    pub runtime: TokenStream,
    pub item: Option<Item>,
    chain: Vec<TokenTree>,
}

/// The `pub struct Name =` of the item form.
pub(crate) struct Item {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
}

impl Parse for Invocation {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut runtime = TokenStream::new();
        while input.parse::<Option<Token![;]>>()?.is_none() {
            runtime.extend([input.parse::<TokenTree>()?]);
        }
        let is_item = input.peek(Token![#]) || input.peek(Token![pub]) || input.peek(Token![struct]);
        let item = is_item.then(|| input.parse()).transpose()?;
        let mut chain = flatten(input.parse()?);
        chain.pop_if(|last| matches!(last, TokenTree::Punct(mark) if mark.as_char() == ';'));
        Ok(Self { runtime, item, chain })
    }
}

impl Parse for Item {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        let visibility = input.parse()?;
        input.parse::<Token![struct]>()?;
        let name: Ident = input.parse()?;
        if input.parse::<Option<Token![=]>>()?.is_none() {
            let remedy = format!("expected `=` and a chain, as in `struct {name} = 2+2+3`");
            return Err(syn::Error::new(name.span(), remedy));
        }
        Ok(Self { attributes, visibility, name })
    }
}

/// Opens the invisible groups in which other macros wrap their fragments.
fn flatten(tokens: TokenStream) -> Vec<TokenTree> {
    let open = |token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => flatten(group.stream()),
        token => vec![token],
    };
    tokens.into_iter().flat_map(open).collect()
}

impl Invocation {
    pub fn decay_graph(&self) -> syn::Result<DecayGraph> {
        if let Ok(literal) = syn::parse2::<LitStr>(self.chain.iter().cloned().collect()) {
            // A stable compiler cannot underline part of a string, so the message draws carets.
            return literal.value().parse().map_err(|error| syn::Error::new(literal.span(), error));
        }
        let texts: Vec<String> = self.chain.iter().map(ToString::to_string).collect();
        if let Some(arrow) = texts.iter().position(|text| text == ">") {
            let remedy = "named decays go in quotes, as in cascade!(\"go > q sq, sq > q n1\")";
            return Err(syn::Error::new(self.chain[arrow].span(), remedy));
        }
        texts.join(" ").parse().map_err(|error: ChainError| {
            let mut end = 0;
            let guilty = texts.iter().position(|text| {
                end += text.len() + 1;
                end > error.place.start + 1
            });
            let token = guilty.map(|index| &self.chain[index]).or(self.chain.last());
            syn::Error::new(token.map_or_else(Span::call_site, TokenTree::span), error.message)
        })
    }
}
