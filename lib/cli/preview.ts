// A file of its own in dist/, so that the command can require it from the copy of the library that an application uses.
export { preview } from '../core/app/bootstrap.js';
