import { globSync } from 'tinyglobby';
import base from '../ava.config.js';
import { CORE, GENERATE, inOneProcess } from './suites.js';

const others = globSync(base.files, { ignore: [CORE, GENERATE] });

export default {
  ...base,
  files: [...inOneProcess('generate', GENERATE), ...inOneProcess('core', CORE), ...others],
};
