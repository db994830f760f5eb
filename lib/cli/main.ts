#!/usr/bin/env node
import { createRequire } from 'node:module';
import { inspectCommand, isReport } from './inspect.js';

const USAGE = `Usage: inversify-composite <command> [options]

Commands:
  generate   Write the declarations for plain TypeScript interfaces
  check      Report the problems that would stop an application from starting
  routes     Show which fragment serves each member of each composite
  graph      Draw the services as a Mermaid diagram

Options:
  -h, --help      Show this, or the help of a command
  -v, --version   Show the version`;

async function main([command, ...args]: string[]): Promise<number> {
  if (command === '--help' || command === '-h') console.log(USAGE);
  else if (command === '--version' || command === '-v') {
    console.log((createRequire(import.meta.url)('../../package.json') as { version: string }).version);
  } else if (command === 'generate') return (await import('./generate/command.js')).generate(args);
  else if (isReport(command)) return inspectCommand(command, args);
  else {
    console.error(
      `${command === undefined ? 'A command is needed.' : `Unknown command ${JSON.stringify(command)}.`}\n\n${USAGE}`,
    );
    return 2;
  }
  return 0;
}

// A reader that stops early, as `head` does, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const args = process.argv.slice(2);
process.exitCode = await main(args);
// The application's modules may have left a timer or a socket open.
if (isReport(args[0])) process.stdout.write('', () => process.stderr.write('', () => process.exit()));
