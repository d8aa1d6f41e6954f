// Checks on types, which pass by compiling.

/** A value of the first type can stand where the second is wanted. */
export type Fits<Given extends Wanted, Wanted> = [Given, Wanted];

/** The same, with no field lost: a type that dropped an optional one would still fit. */
export type Keeps<Old extends New & Record<Exclude<keyof Old, keyof New>, "was removed">, New> = [Old, New];
