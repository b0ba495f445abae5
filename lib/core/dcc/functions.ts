/** Functions are numbered from F0 to this one. */
export const LAST_FUNCTION = 68;

/** A slot holds the functions up to this one, and an LCC command station is advised to. The rest are known once they are used. */
export const LAST_USUAL_FUNCTION = 28;
