import type { JSX } from 'preact';

interface MenuProps extends Pick<JSX.IntrinsicElements['select'], 'id' | 'title' | 'disabled' | 'aria-label'> {
  value: number | string;
  options: (readonly [value: number | string, name: string])[];
  /** With the place of the option in the list. */
  onChoose(index: number): void;
}

export function Menu({ options, onChoose, ...attributes }: MenuProps): JSX.Element {
  return (
    <select {...attributes} onChange={({ currentTarget }) => onChoose(currentTarget.selectedIndex)}>
      {options.map(([value, name]) => (
        <option key={value} value={value}>
          {name}
        </option>
      ))}
    </select>
  );
}
