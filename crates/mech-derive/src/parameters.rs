//! `#[derive(Parameters)]`: defaults, typed setters and the visitor over a struct's fields.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{
    Data, DeriveInput, Expr, Field, GenericArgument, Ident, LitStr, PathArguments, Type, Visibility,
};

struct Parameter<'a> {
    field: &'a Field,
    ident: &'a Ident,
    name: String,
    default: Option<Expr>,
    flatten: bool,
    /// Calls that refine the `ParamSpec`.
    refinements: Vec<TokenStream>,
}

/// Like [`expand`], with a macro of the group's own name that gives its setters to a component.
pub(crate) fn expand_group(input: &DeriveInput) -> syn::Result<TokenStream> {
    let (ident, visibility, parameters) = (&input.ident, &input.vis, expand(input)?);
    let forwards = parse_fields(input)?.into_iter().map(|parameter| {
        let (name, signature) = (parameter.ident, parameter.signature(quote!($visibility)));
        quote!(#signature {
            self.$group = self.$group.#name(value);
            self
        })
    });
    let hidden = format_ident!("__setters_of_{ident}");
    let export = matches!(visibility, Visibility::Public(_)).then(|| quote!(#[macro_export]));
    Ok(quote! {
        #parameters

        #[doc(hidden)]
        #export
        macro_rules! #hidden {
            ($group:ident, $visibility:vis) => { #(#forwards)* };
        }
        #[doc(hidden)]
        #visibility use #hidden as #ident;
    })
}

fn parse_fields(input: &DeriveInput) -> syn::Result<Vec<Parameter<'_>>> {
    let Data::Struct(data) = &input.data else {
        return Err(syn::Error::new_spanned(input, "parameters are the fields of a struct"));
    };
    data.fields.iter().map(Parameter::parse).collect()
}

pub(crate) fn expand(input: &DeriveInput) -> syn::Result<TokenStream> {
    let parameters = parse_fields(input)?;
    let ident = &input.ident;
    let defaults = parameters.iter().map(Parameter::default_value);
    let setters = parameters.iter().map(|parameter| parameter.setter(&input.vis));
    let visits = parameters.iter().map(Parameter::visit);
    Ok(quote! {
        impl ::core::default::Default for #ident {
            fn default() -> Self {
                Self { #(#defaults),* }
            }
        }

        #[allow(dead_code)]
        impl #ident {
            #(#setters)*
        }

        impl ::mech_core::Parameters for #ident {
            #[allow(unused_variables)]
            fn visit(
                &mut self,
                visitor: &mut dyn FnMut(&'static ::mech_core::ParamSpec, &mut dyn ::mech_core::Param),
            ) {
                #(#visits)*
            }
        }
    })
}

impl<'a> Parameter<'a> {
    fn parse(field: &'a Field) -> syn::Result<Self> {
        let unnamed = || syn::Error::new_spanned(field, "a parameter needs a name");
        let ident = field.ident.as_ref().ok_or_else(unnamed)?;
        let name = camel_case(&ident.unraw().to_string());
        let mut this =
            Self { field, ident, name, default: None, flatten: false, refinements: Vec::new() };
        for attribute in field.attrs.iter().filter(|a| a.path().is_ident("param")) {
            attribute.parse_nested_meta(|meta| {
                let key = meta.path.require_ident()?;
                let value = || meta.value()?.parse::<Expr>();
                match key.to_string().as_str() {
                    "name" => this.name = meta.value()?.parse::<LitStr>()?.value(),
                    "default" => this.default = Some(value()?),
                    "flatten" => this.flatten = true,
                    "unit" => this.refinements.push(value().map(|v| quote!(.with_unit(#v)))?),
                    "aliases" => this.refinements.push(value().map(|v| quote!(.with_aliases(&#v)))?),
                    "min" | "max" | "above" | "below" => {
                        this.refinements.push(value().map(|v| quote!(.#key((#v) as f64)))?);
                    }
                    _ => {
                        let known = "expected name, default, unit, aliases, min, max, above, below or flatten";
                        return Err(meta.error(known));
                    }
                }
                Ok(())
            })?;
        }
        Ok(this)
    }

    fn default_value(&self) -> TokenStream {
        let ident = self.ident;
        match &self.default {
            None => quote!(#ident: ::core::default::Default::default()),
            Some(value) if is_primitive(&self.field.ty) => quote!(#ident: #value),
            Some(value) => quote!(#ident: ::core::convert::Into::into(#value)),
        }
    }

    /// Primitives are taken as they are, so that integer literals infer; the rest through `Into`.
    fn signature(&self, visibility: TokenStream) -> TokenStream {
        let ident = self.ident;
        let docs = self.field.attrs.iter().filter(|a| a.path().is_ident("doc"));
        let ty = option_content(&self.field.ty).unwrap_or(&self.field.ty);
        let argument =
            if is_primitive(ty) { quote!(#ty) } else { quote!(impl ::core::convert::Into<#ty>) };
        quote!(#(#docs)* #[must_use] #visibility fn #ident(mut self, value: #argument) -> Self)
    }

    fn setter(&self, visibility: &Visibility) -> TokenStream {
        let (ident, ty) = (self.ident, &self.field.ty);
        if self.flatten {
            return quote!(#ty!(#ident, #visibility););
        }
        let signature = self.signature(quote!(#visibility));
        let value = quote!(::core::convert::Into::into(value));
        let value = if option_content(ty).is_some() {
            quote!(::core::option::Option::Some(#value))
        } else {
            value
        };
        quote!(#signature {
            self.#ident = #value;
            self
        })
    }

    fn visit(&self) -> TokenStream {
        let Self { ident, name, refinements, .. } = self;
        if self.flatten {
            return quote!(::mech_core::Parameters::visit(&mut self.#ident, visitor););
        }
        let help = crate::summary(&self.field.attrs);
        quote!({
            static SPEC: ::mech_core::ParamSpec = ::mech_core::ParamSpec::new(#name, #help) #(#refinements)*;
            visitor(&SPEC, &mut self.#ident);
        })
    }
}

fn is_primitive(ty: &Type) -> bool {
    let names = ["f64", "u32", "i32", "usize", "bool"];
    matches!(ty, Type::Path(ty) if names.iter().any(|name| ty.path.is_ident(name)))
}

fn option_content(ty: &Type) -> Option<&Type> {
    let Type::Path(ty) = ty else { return None };
    let last = ty.path.segments.last().filter(|segment| segment.ident == "Option")?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    match arguments.args.first()? {
        GenericArgument::Type(content) => Some(content),
        _ => None,
    }
}

fn camel_case(snake: &str) -> String {
    let mut words = snake.split('_');
    let mut name = words.next().unwrap_or_default().to_owned();
    for mut letters in words.map(str::chars) {
        name.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        name.extend(letters);
    }
    name
}
