import pg from 'pg';
import { startApp } from '../app.js';
import { poolOptions, serve } from '../subject.js';

serve(await startApp(new pg.Pool(poolOptions)));
