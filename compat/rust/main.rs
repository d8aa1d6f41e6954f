//! Every public item of each release, with its exact type. Most of the check is that this compiles.

#![allow(clippy::type_complexity, reason = "the types are what is checked")]

/// Compiles only if each item has the type beside it.
macro_rules! items {
    ($($item:expr => $type:ty;)*) => {
        const _: fn() = || {
            $(let _: $type = $item;)*
        };
    };
}

/// Compiles only if each type has these traits, and those that the compiler gives to plain data.
macro_rules! plain_types {
    ($($type:ty: [$($traits:tt)*];)*) => {
        types! { $($type: [$($traits)* + std::panic::UnwindSafe + std::panic::RefUnwindSafe];)* }
    };
}

/// Compiles only if each type has these traits, and can be printed and shared between threads.
macro_rules! types {
    ($($type:ty: [$($traits:tt)*];)*) => {
        $(const _: fn() = || {
            fn has<T: std::fmt::Debug + Send + Sync + Unpin + 'static + $($traits)*>() {}
            has::<$type>();
        };)*
    };
}

/// Compiles only if each struct has these public fields.
macro_rules! fields {
    ($($struct:ty { $($field:ident: $type:ty),* $(,)? })*) => {
        items! { $($(|value| value.$field => fn($struct) -> $type;)*)* }
    };
}

/// Compiles only if the enum has these variants, with fields of these types.
macro_rules! variants {
    ($enum:ty: $($pattern:pat => [$($field:ident: $type:ty),*];)*) => {
        $(const _: fn($enum) = |value| {
            if let $pattern = value {
                $(let _: $type = $field;)*
            }
        };)*
    };
}

mod release_1;
mod release_2;
