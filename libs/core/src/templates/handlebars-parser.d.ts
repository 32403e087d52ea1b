/** Handlebars' parser alone. The package's root module also loads its code generator, which is never used here. */
declare module 'handlebars/dist/cjs/handlebars/compiler/base.js' {
  export { parse } from 'handlebars';
}
