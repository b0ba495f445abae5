/** Functions are numbered from F0 to this one. */
export const LAST_FUNCTION = 68;

/** A slot holds F0 up to this, as an LCC command station should too. A higher function is known only once used. */
export const LAST_USUAL_FUNCTION = 28;
