import {
  compileJsonPath,
  compileRegex,
  type Condition,
  type DefinitionCompiler,
  type Report,
  RequestMatcher,
  type SafeRegex,
  type WsMatchDefinition,
  type WsMessagePattern,
} from '@mockforge/core';
import type { ConnectionFacts } from '../conversation.js';
import type { Message } from './frame.js';
import { MessageScope } from './message-scope.js';

export type MessageTest = (message: Message, connection: ConnectionFacts) => boolean;

/** @throws InputError */
export function jsonPathTest(source: string): MessageTest {
  const query = compileJsonPath(source);
  return ({ body }) => query.select(body.value).length > 0;
}

function subsetTest(match: WsMatchDefinition, report: Report): MessageTest {
  const matcher = new RequestMatcher({ match }, report);
  return (message, connection) => matcher.test(new MessageScope(connection, message).request);
}

/** Tests that a message must all pass. */
export class MessageMatcher {
  /** The one whose groups templates see. */
  regex: SafeRegex | undefined;
  readonly #tests: MessageTest[] = [];

  /** Faults go to the compiler's report. */
  static of(pattern: WsMessagePattern, compiler: DefinitionCompiler): MessageMatcher {
    const { match: written = {} } = pattern;
    const match: WsMatchDefinition = typeof written === 'string' ? { text: written } : written;
    const { text, contains, regex, json_path: jsonPath, body, binary, state } = match;
    const matcher = new MessageMatcher();
    if (state !== undefined) matcher.add((_, connection) => state.includes(connection.state));
    if (binary !== undefined) matcher.add((message) => message.binary === binary);
    if (text !== undefined) matcher.add((message) => message.text === text);
    if (contains !== undefined) matcher.add((message) => message.text.includes(contains));
    if (regex !== undefined) compiler.at(match, 'regex', () => matcher.addRegex(compileRegex(regex)));
    if (jsonPath !== undefined) compiler.at(match, 'json_path', () => matcher.add(jsonPathTest(jsonPath)));
    if (body !== undefined) matcher.add(subsetTest(match, compiler.report));
    const condition = compiler.condition(pattern, 'condition');
    if (condition) matcher.addCondition(condition);
    return matcher;
  }

  add(test: MessageTest): void {
    this.#tests.push(test);
  }

  addRegex(regex: SafeRegex): void {
    this.regex = regex;
    this.add(({ text }) => regex.test(text));
  }

  addCondition(condition: Condition): void {
    this.add((message, connection) => condition.test(this.scopeOf(message, connection)));
  }

  test(message: Message, connection: ConnectionFacts): boolean {
    return this.#tests.every((test) => test(message, connection));
  }

  scopeOf(message: Message, connection: ConnectionFacts): MessageScope {
    return new MessageScope(connection, message, this.regex);
  }
}
