/** Functions are numbered from F0 to this one. They are also those that an LCC command station is advised to remember. */
export const LAST_FUNCTION = 28;
