interface Question {
  title: string;
  body: string;
  /** The label of the button that goes ahead. */
  action: string;
  /** The label of the other, if not Cancel. */
  declines?: string;
  danger?: boolean;
}

export const question = $state<{ open?: Question & { answer: (agreed: boolean) => void } }>({});

/** Asks in a dialog before something that cannot be undone. */
export function agreed(asked: Question): Promise<boolean> {
  question.open?.answer(false);
  return new Promise((resolve) => {
    question.open = {
      ...asked,
      answer(yes) {
        question.open = undefined;
        resolve(yes);
      },
    };
  });
}
