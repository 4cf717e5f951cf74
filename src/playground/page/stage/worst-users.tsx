import type { JSX } from 'preact';
import type { WorstUser } from '../../../report/run/users.js';

interface WorstUsersProps {
  worst: WorstUser[];
  selected: number | null;
  onSelect(user: number): void;
}

export function WorstUsers({ worst, selected, onSelect }: WorstUsersProps): JSX.Element {
  return (
    <table class="stage-worst">
      <caption>Worst off in this run, ringed on the stage</caption>
      <tbody>
        {worst.map(({ user, cell, figure }, rank) => (
          // By rank, so that a new run does not take the focus away.
          <tr key={rank}>
            <th scope="row">
              <button type="button" aria-pressed={user === selected} onClick={() => onSelect(user)}>
                user {user}
              </button>
            </th>
            <td>cell {cell}</td>
            <td>{figure}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
