//! `#[derive(Component)]`: the type's entry in the registry.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, Expr, Ident, LitStr, parse_quote};

pub(crate) fn expand(input: &DeriveInput) -> syn::Result<TokenStream> {
    let ident = &input.ident;
    let mut name = ident.to_string();
    let mut kind: Option<Ident> = None;
    let (mut fallback, mut declares) = (false, false);
    let [mut aliases, mut quiet, mut unsupported]: [Expr; 3] = [(); 3].map(|()| parse_quote!([]));
    for attribute in input.attrs.iter().filter(|a| a.path().is_ident("component")) {
        attribute.parse_nested_meta(|meta| {
            match meta.path.require_ident()?.to_string().as_str() {
                "kind" => kind = Some(meta.value()?.parse()?),
                "name" => name = meta.value()?.parse::<LitStr>()?.value(),
                "aliases" => aliases = meta.value()?.parse()?,
                "quiet" => quiet = meta.value()?.parse()?,
                "unsupported" => unsupported = meta.value()?.parse()?,
                "fallback" => fallback = true,
                "declares" => declares = true,
                _ => {
                    return Err(
                        meta.error("expected kind, name, aliases, quiet, unsupported or fallback")
                    );
                }
            }
            Ok(())
        })?;
    }
    let kind = kind.ok_or_else(|| {
        syn::Error::new_spanned(ident, "add #[component(kind = ...)], with a variant of `Kind`")
    })?;
    let help = crate::summary(&input.attrs);
    let parameters = crate::parameters::expand(input)?;
    Ok(quote! {
        #parameters

        const _: () = {
            static SPEC: ::mech_core::ComponentSpec = ::mech_core::internal::component_spec(
                #name,
                ::mech_core::Kind::#kind,
                #help,
                ::core::env!("CARGO_PKG_NAME"),
                (&#aliases, &#quiet, &#unsupported),
                (#fallback, #declares),
                || ::std::boxed::Box::new(<#ident as ::core::default::Default>::default()),
            );
            ::mech_core::internal::inventory::submit!(::mech_core::internal::Registration(&SPEC));

            impl ::mech_core::Component for #ident {
                fn spec(&self) -> &'static ::mech_core::ComponentSpec {
                    &SPEC
                }
            }
        };
    })
}
