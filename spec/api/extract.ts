import path from 'node:path';
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';

const root = path.join(import.meta.dirname, '../..');

export const entryPoints = {
  core: 'index',
  node: 'node/index',
  testing: 'testing/index',
  drizzle: 'drizzle/index',
};

/** Compares an entry point with its report, or rewrites the report. Returns whether they agree now. */
export function extract(name: string, entry: string, rewrite: boolean): boolean {
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: path.join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: path.join(root, `dist/${entry}.d.ts`),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'nodenext', skipLibCheck: true, types: [] },
          include: [`dist/${entry}.d.ts`],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: import.meta.dirname,
        reportTempFolder: path.join(root, '.cache/api'),
        // What a public type refers to is as much a promise as the type itself.
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: { default: { logLevel: ExtractorLogLevel.None } } },
    },
  });
  return Extractor.invoke(config, { localBuild: rewrite }).succeeded;
}
