/** What a control that picks one of a few values takes. */
export interface Choice<T> {
  label: string;
  options: readonly { value: T; label: string }[];
  value: T;
  /** Answering `false` puts the old choice back. */
  choose: (value: T) => unknown;
}
