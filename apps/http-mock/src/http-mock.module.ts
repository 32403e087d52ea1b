import { Module } from '@nestjs/common';
import { HttpListener } from './http-listener.js';

@Module({ providers: [HttpListener] })
export class HttpMockModule {}
