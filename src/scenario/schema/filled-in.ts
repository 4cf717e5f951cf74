/**
 * Fills in what a section does not give, and records that in `filledIn`. A value that still equals its record counts
 * as not given, so a resolved scenario shows the values in force and yet follows a change of what they depend on.
 */
export function fillIn<Defaults extends object, Section extends Partial<Defaults> & { filledIn?: Partial<Defaults> }>(
  section: Section,
  defaults: Defaults,
): Section & Defaults {
  const isGiven = (key: string): boolean => {
    const [value, record] = [section, section.filledIn].map((values) => values?.[key as keyof Defaults]);
    return value !== undefined && JSON.stringify(value) !== JSON.stringify(record);
  };
  const filledIn = Object.fromEntries(Object.entries(defaults).filter(([key]) => !isGiven(key)));
  // The defaults come first only to fix the order of the keys.
  return { ...defaults, ...section, ...filledIn, filledIn };
}
