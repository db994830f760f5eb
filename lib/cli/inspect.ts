import { parseArgs } from 'node:util';
import { reasonOf } from '../core/errors/composite-error.js';
import { printWarning, type Warning } from '../core/errors/warning.js';
import { count } from '../core/errors/wording.js';
import type { Description } from '../core/plan/describe.js';
import { assertTypes } from './check.js';
import { graph } from './graph.js';
import { routesTable } from './routes.js';

const REPORTS = {
  check: {
    purpose: 'Reports all the problems that the plan and the types show, and exits with 1 if there are any.',
    print: ({ application, services }: Description) =>
      `${application}: ${count(services.length, 'service')}, no problems.`,
  },
  routes: {
    purpose: 'Shows what serves each member of each composite, and what was passed over.',
    print: routesTable,
  },
  graph: { purpose: 'Draws the services as a Mermaid diagram.', print: graph },
};

type Report = keyof typeof REPORTS;

export function isReport(command: string | undefined): command is Report {
  return command !== undefined && Object.hasOwn(REPORTS, command);
}

function usageOf(report: Report): string {
  const json =
    report === 'routes' ? '\n  --json            Print the plan as JSON, as app.describe() gives it' : '';
  return `Usage: inversify-composite ${report} <module> [options]

${REPORTS[report].purpose}
<module> exports the application class. No service is constructed.

Options:
  --config <file>   The YAML or JSON configuration; of several, the later win
  --export <name>   The export to use, if the module has several applications${json}
  -h, --help        Show this`;
}

function parse(
  report: Report,
  args: string[],
): { module: string; config?: string[]; export?: string; json?: boolean; help?: boolean } {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      config: { type: 'string', multiple: true },
      export: { type: 'string' },
      json: { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.json && report !== 'routes') throw new Error('--json is an option of routes.');
  if (positionals.length !== 1 && !values.help) throw new Error('Give one module.');
  return { ...values, module: positionals[0] ?? '' };
}

/** Runs `check`, `routes` or `graph`, and returns the exit code. */
export async function inspectCommand(report: Report, args: string[]): Promise<number> {
  let options;
  try {
    options = parse(report, args);
  } catch (error) {
    console.error(`${reasonOf(error)}\n\n${usageOf(report)}`);
    return 2;
  }
  if (options.help) {
    console.log(usageOf(report));
    return 0;
  }
  try {
    // Inversify and the YAML parser take long to load, and neither the help nor `generate` needs them.
    const { loadConfig } = await import('../node/config/load-config.js');
    const { loadApplication } = await import('./load-application.js');
    const config = options.config === undefined ? undefined : await loadConfig(options.config);
    const { application, bootstrapOptions, preview } = await loadApplication(options.module, options.export);
    const onWarning = (warning: Warning): void => {
      printWarning(warning);
      // The application's own handler may throw, and would then stop its start.
      if (report === 'check') bootstrapOptions?.onWarning?.(warning);
    };
    const description = await preview(
      application,
      { ...bootstrapOptions, ...(config && { config }), onWarning },
      report === 'check' ? (index) => assertTypes(options.module, application.name, index) : undefined,
    );
    console.log(
      options.json ? JSON.stringify(description, undefined, 2) : REPORTS[report].print(description),
    );
    return 0;
  } catch (error) {
    console.error(reasonOf(error));
    return 1;
  }
}
