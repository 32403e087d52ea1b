/** A kind of message between processes. Its question and its answer are plain JSON. */
export interface Topic<Question, Answer> {
  readonly name: string;
  /** Never set: it carries the types. */
  readonly signature?: (question: Question) => Answer;
}
